// This part is the same in every package. `runtime/js_exports.zig` is the other side of its two formats.

const utf8Encoder = new TextEncoder();
const utf8Decoder = new TextDecoder("utf-8", { ignoreBOM: true });
// A loop converts text up to this length faster than a call of the encoder or the decoder.
const SHORT_TEXT = 16;
const ROW_HEAD = 8;
const KEPT_BUFFER = 1 << 16;
const LONGEST_PATH = 12;

// Unlike `instanceof`, this knows the objects of other frames and test sandboxes too.
const isA = (name, value) => value?.[Symbol.toStringTag] === name;

// Whether a value has the outward shape of a type. With `deeper`, so must the parts of a tuple or struct.
function resembles(type, value, deeper) {
  switch (type.kind) {
    case "literal":
      return value === type.value;
    case "integer":
    case "float":
      return typeof value === "number";
    case "boolean":
    case "string":
      return typeof value === type.kind;
    case "array":
      return Array.isArray(value);
    case "tuple":
      if (!Array.isArray(value) || value.length !== type.parts.length) return false;
      return !deeper || type.parts.every((part, index) => resembles(part, value[index], false));
    case "object":
      if (typeof value !== "object" || value === null || Array.isArray(value)) return false;
      return !deeper || type.parts.every((part, index) => resembles(part, value[type.fields[index]], false));
    case "union":
      return type.parts.some((member) => resembles(member, value, deeper));
    default:
      return isA(type.kind, value);
  }
}

function describe(value) {
  if (typeof value === "string") return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value);
  if (typeof value === "bigint") return `the bigint ${value}`;
  if (typeof value === "function") return "a function";
  if (Array.isArray(value)) return `an array of ${value.length}`;
  return typeof value === "object" && value !== null ? (value[Symbol.toStringTag] ?? "an object") : String(value);
}

// A fault becomes an error only when no other member of a union is left to try. Its path is innermost first.
function mismatch(type, value) {
  return { error: TypeError, text: `must be ${type.shown}, not ${describe(value)}`, path: [] };
}

function outOfRange(type, value) {
  return { error: RangeError, text: `must be from ${type.lowest} to ${type.highest}, not ${value}`, path: [] };
}

function stepInto({ type, parts, next }) {
  const index = next - 1;
  if (type.kind === "object") return `.${type.fields[index]}`;
  if (type.kind === "Set") return "'s element";
  if (type.kind === "Map") return index % 2 ? `.get(${describe(parts[index - 1])})` : "'s key";
  return `[${index}]`;
}

// Checks arguments against their types, and writes them as rows in postfix order.
class Arguments {
  size = 0;
  // The collections and unions that are being written, outermost first.
  frames = [];
  depthToCheck = 1024;

  constructor() {
    this.use(new Uint8Array(KEPT_BUFFER));
  }

  use(bytes) {
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer);
  }

  clear() {
    if (this.bytes.length > KEPT_BUFFER) this.use(new Uint8Array(KEPT_BUFFER));
    if (this.frames.length > 0) this.frames = [];
    this.size = 0;
    this.depthToCheck = 1024;
  }

  // Returns the offset after the row's head, where there is room for `extra` bytes.
  row(type, operand, extra = 0) {
    const start = this.size;
    this.size += ROW_HEAD + extra;
    if (this.size > this.bytes.length) {
      const old = this.bytes;
      this.use(new Uint8Array(Math.max(this.size, old.length * 2)));
      this.bytes.set(old);
    }
    this.view.setUint32(start, type.index, true);
    this.view.setUint32(start + 4, operand, true);
    return start + ROW_HEAD;
  }

  text(type, text) {
    const start = this.row(type, 0, text.length * 3);
    let size = 0;
    if (text.length <= SHORT_TEXT) {
      for (; size < text.length && text.charCodeAt(size) < 128; size++) this.bytes[start + size] = text.charCodeAt(size);
    }
    if (size < text.length) size = utf8Encoder.encodeInto(text, this.bytes.subarray(start)).written;
    this.view.setUint32(start - 4, size, true);
    this.size = start + size;
  }

  // Returns a fault, or nothing.
  write(type, value) {
    const frames = this.frames;
    let fault = this.enter(type, value);
    while (frames.length > 0) {
      const frame = frames[frames.length - 1];
      const { type, parts, next } = frame;
      const isUnion = type.kind === "union";
      if (isUnion && next < parts.length && (fault || next === 0)) {
        this.size = frame.start;
        fault = this.enter(parts[frame.next++], frame.value);
      } else if (!isUnion && next < parts.length && !fault) {
        fault = this.enter(type.parts[next % type.parts.length], parts[frame.next++]);
      } else {
        frames.pop();
        if (!fault) this.row(type, isUnion ? type.tags[type.parts.indexOf(parts[next - 1])] : next);
        else if (!isUnion) fault.path.push(stepInto(frame));
      }
    }
    return fault;
  }

  // Writes a value that has no parts, or opens a frame for one that has.
  enter(type, value) {
    if (type.kind === "union") {
      let members = type.parts.filter((member) => resembles(member, value, true));
      // A lone member of the right shape can say which of its parts is wrong.
      if (members.length === 0) members = type.parts.filter((member) => resembles(member, value, false));
      else return this.open(type, value, members);
      return members.length === 1 ? this.open(type, value, members) : mismatch(type, value);
    }
    if (!resembles(type, value, false)) return mismatch(type, value);
    switch (type.kind) {
      case "literal":
      case "boolean":
        return void this.row(type, value ? 1 : 0);
      case "integer":
        if (!Number.isInteger(value)) return mismatch(type, value);
        if (value < type.lowest || value > type.highest) return outOfRange(type, value);
      // falls through
      case "float": {
        const start = this.row(type, 0, 8);
        return this.view.setFloat64(start, value, true);
      }
      case "string":
        return this.text(type, value);
      case "Uint8Array": {
        const start = this.row(type, value.length, value.length);
        return this.bytes.set(value, start);
      }
      case "object":
        return this.open(type, value, type.fields.map((field) => value[field]));
      case "Map":
        return this.open(type, value, [...value].flat());
      case "Set":
        return this.open(type, value, [...value]);
      default:
        return this.open(type, value, value);
    }
  }

  open(type, value, parts) {
    if (this.frames.push({ type, value, parts, next: 0, start: this.size }) < this.depthToCheck) return;
    this.depthToCheck *= 2;
    const holders = this.frames.filter((frame) => frame.type.kind !== "union").map((frame) => frame.value);
    if (new Set(holders).size === holders.length) return;
    this.frames.length = 0;
    return { error: TypeError, text: "holds itself", path: [] };
  }
}

const [END, NIL, FALSE, TRUE, INTEGER, FLOAT, STRING, BYTES, ARRAY, OBJECT, MAP, SET] = Array(12).keys();

// Reads a result. A collection is made empty at first, and its contents follow those of the one that holds it.
class Result {
  pending = [];

  constructor(name, bytes, view, offset) {
    this.name = name;
    this.bytes = bytes;
    this.view = view;
    this.offset = offset;
  }

  read() {
    const whole = this.value();
    while (this.pending.length > 0) {
      const made = this.pending.pop();
      while (this.bytes[this.offset] !== END) this.add(made, this.value());
      this.offset++;
    }
    return whole;
  }

  add(made, item) {
    if (Array.isArray(made)) made.push(item);
    else if (made instanceof Map) made.set(item, this.value());
    else if (made instanceof Set) made.add(item);
    else if (item !== "__proto__") made[item] = this.value();
    else Object.defineProperty(made, item, { value: this.value(), enumerable: true, writable: true, configurable: true });
  }

  value() {
    const tag = this.bytes[this.offset++];
    switch (tag) {
      case NIL:
        return null;
      case FALSE:
      case TRUE:
        return tag === TRUE;
      case INTEGER:
      case FLOAT: {
        const number = this.view.getFloat64(this.offset, true);
        this.offset += 8;
        if (tag === FLOAT || Number.isSafeInteger(number)) return number;
        throw new RangeError(`${this.name}: the result has an integer near ${number}, which a number cannot hold exactly`);
      }
      case STRING:
      case BYTES: {
        const start = this.offset + 4;
        this.offset = start + this.view.getUint32(this.offset, true);
        return tag === STRING ? this.text(start, this.offset) : this.bytes.slice(start, this.offset);
      }
      default: {
        const made = tag === ARRAY ? [] : tag === OBJECT ? {} : tag === MAP ? new Map() : new Set();
        this.pending.push(made);
        return made;
      }
    }
  }

  text(start, end) {
    let text = "";
    if (end - start <= SHORT_TEXT) {
      for (; start < end && this.bytes[start] < 128; start++) text += String.fromCharCode(this.bytes[start]);
    }
    return start < end ? text + utf8Decoder.decode(this.bytes.subarray(start, end)) : text;
  }
}

// Standard output or error. The console takes whole lines, so the rest of one waits until the call ends.
class Stream {
  decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  rest = "";

  constructor(method, nodeStream) {
    this.method = method;
    this.nodeStream = nodeStream;
  }

  write(bytes) {
    const lines = this.decoder.decode(bytes, { stream: true }).split("\n");
    lines[0] = this.rest + lines[0];
    this.rest = lines.pop();
    for (const line of lines) console[this.method](line);
  }

  flush() {
    const rest = this.rest;
    if (rest === "") return;
    this.rest = "";
    const stream = globalThis.process?.[this.nodeStream];
    if (stream) stream.write(rest);
    else console[this.method](rest);
  }
}

const [SUCCESS, BAD_FILE, NOT_PERMITTED] = [0, 8, 76];

// One instance of the WebAssembly, with the little of WASI that it is given: a console, clocks and random bytes.
class Instance {
  arguments = new Arguments();
  streams = { 1: new Stream("log", "stdout"), 2: new Stream("error", "stderr") };
  // The message of the panic under way, if there is one.
  report = null;
  bytes = new Uint8Array();

  imports(module) {
    const system = this.system();
    const given = {};
    for (const { module: from, name } of WebAssembly.Module.imports(module)) {
      (given[from] ??= {})[name] = system[name] ?? (() => NOT_PERMITTED);
    }
    return given;
  }

  start({ exports }) {
    this.exports = exports;
    this.stackTop = exports["zap.stackPointer"]();
    exports._initialize?.();
    return this;
  }

  // Growing the memory empties the views of it. An address past 2 GiB arrives as a negative number, hence `>>> 0`.
  memory() {
    if (this.bytes.length === 0) {
      this.bytes = new Uint8Array(this.exports.memory.buffer);
      this.view = new DataView(this.bytes.buffer);
    }
    return this;
  }

  system() {
    const read = (address) => this.memory().view.getUint32(address >>> 0, true);
    const slice = (address, size) => this.memory().bytes.subarray(address >>> 0, (address >>> 0) + size);
    const give = (address, number) => (this.memory().view.setUint32(address >>> 0, number, true), SUCCESS);
    const nothing = (count, size) => give(count, 0) | give(size, 0);
    return {
      beforePanicReport: () => void (this.report = ""),
      proc_exit: (status) => {
        throw new Error(this.report?.trimEnd() ?? `the call ended with System.halt(${status})`);
      },
      fd_write: (file, pieces, count, written) => {
        if (!this.streams[file]) return BAD_FILE;
        let total = 0;
        for (let piece = pieces; piece < pieces + 8 * count; piece += 8) {
          const bytes = slice(read(piece), read(piece + 4));
          if (this.report === null) this.streams[file].write(bytes);
          else this.report += utf8Decoder.decode(bytes);
          total += bytes.length;
        }
        return give(written, total);
      },
      fd_read: (_file, _pieces, _count, size) => give(size, 0),
      fd_prestat_get: () => BAD_FILE,
      args_sizes_get: nothing,
      environ_sizes_get: nothing,
      args_get: () => SUCCESS,
      environ_get: () => SUCCESS,
      clock_time_get: (clock, _precision, time) => {
        const nanoseconds = clock === 0 ? BigInt(Date.now()) * 1000000n : BigInt(Math.round(performance.now() * 1e6));
        this.memory().view.setBigUint64(time >>> 0, nanoseconds, true);
        return SUCCESS;
      },
      // Only `System.sleep` polls. A page's thread may not block, so this spins.
      poll_oneoff: (subscription, event, _count, events) => {
        const end = performance.now() + Number(this.memory().view.getBigUint64((subscription >>> 0) + 24, true)) / 1e6;
        while (performance.now() < end);
        slice(event, 32).fill(0);
        return give(events, 1);
      },
      random_get: (address, size) => {
        const bytes = slice(address, size);
        if (globalThis.crypto) crypto.getRandomValues(bytes);
        else bytes.set(bytes.map(() => Math.random() * 256));
        return SUCCESS;
      },
    };
  }

  // There are two stacks: the engine's, and one in memory that runs down to address 0 and then wraps around.
  hasOverflowed(cause) {
    if (!(cause instanceof WebAssembly.RuntimeError)) return /call stack|too much recursion/i.test(cause?.message);
    return this.exports["zap.stackPointer"]() < this.stackTop / 64;
  }

  // Returns the address of the result.
  run(symbol) {
    const { bytes, size } = this.arguments;
    try {
      const address = this.exports["zap.begin"](size) >>> 0;
      this.memory().bytes.set(bytes.subarray(0, size), address);
      return this.exports[symbol]() >>> 0;
    } catch (cause) {
      throw this.report === null && this.hasOverflowed(cause) ? new Error("panic: stack overflow", { cause }) : cause;
    } finally {
      this.streams[1].flush();
      this.streams[2].flush();
    }
  }
}

async function compile(url) {
  if (url.protocol === "file:" && globalThis.process?.versions?.node) {
    const files = "node:fs/promises"; // A name in a variable, so that a bundler for browsers does not look for it.
    return WebAssembly.compile(await (await import(/* webpackIgnore: true */ /* @vite-ignore */ files)).readFile(url));
  }
  const response = await fetch(url);
  if (!response.ok) throw new Error(`cannot load ${url}: status ${response.status}`);
  return WebAssembly.compile(await response.arrayBuffer());
}

const compiled = await compile(new URL("./index.wasm", import.meta.url));
// The instance that the next call uses. One that has panicked is dropped, and all that it had allocated goes with it.
let idle = new Instance();
idle.start(await WebAssembly.instantiate(compiled, idle.imports(compiled)));

function takeInstance() {
  const instance = idle ?? new Instance();
  idle = null;
  return instance.exports ? instance : instance.start(new WebAssembly.Instance(compiled, instance.imports(compiled)));
}

function call(name, symbol, parameters, values) {
  const instance = takeInstance();
  let isSound = true;
  try {
    for (let index = 0; index < parameters.length; index++) {
      const fault = instance.arguments.write(parameters[index][1], values[index]);
      if (!fault) continue;
      const path = (fault.path.length > LONGEST_PATH ? "…" : "") + fault.path.slice(0, LONGEST_PATH).reverse().join("");
      throw new fault.error(`${name}: ${parameters[index][0]}${path} ${fault.text}`);
    }
    isSound = false;
    const address = instance.run(symbol);
    isSound = true;
    const { bytes, view } = instance.memory();
    return new Result(name, bytes, view, address).read();
  } finally {
    instance.arguments.clear();
    if (isSound) idle = instance;
  }
}

// Each parameter is a name and a type.
function wrap(name, symbol, parameters) {
  const wrapper = (...values) => call(name, symbol, parameters, values);
  return Object.defineProperties(wrapper, { name: { value: name }, length: { value: parameters.length } });
}

// Types name their parts by index, since they may be recursive.
function linkTypes(types) {
  types.forEach((type, index) => Object.assign(type, { index, parts: type.parts?.map((part) => types[part]) }));
  return types;
}
