//! The primitives that reach outside the program.

const host = @import("host.zig");
const encoding = @import("encoding.zig");
const heap = @import("heap.zig");
const input = @import("input.zig");
const inspect = @import("inspect.zig");
const output = @import("output.zig");
const process = @import("process.zig");
const results = @import("results.zig");
const String = @import("string.zig").String;
const Site = process.Site;

/// A program may ask for these many times, and is warned once.
var warned_of_arguments = false;
var warned_of_variables = false;

fn repairedOnce(bytes: []const u8, warned: *bool, source: []const u8, name: []const u8) String {
    if (encoding.firstInvalid(bytes) == null) return .copy(bytes);
    if (!warned.*) encoding.warn(source, name);
    warned.* = true;
    return encoding.repaired(bytes);
}

fn failure(comptime R: type, action: []const u8, path: String) R {
    return results.failure(R, &.{ "cannot ", action, " ", path.bytes, ": ", host.reason });
}

fn readWhole(path: String) host.Error!String {
    var reader: encoding.Reader = undefined;
    reader.open(try host.open(path.bytes, .read));
    defer host.close(reader.file) catch {};
    var text: String = .empty;
    errdefer text.release();
    while (try reader.next()) |chunk| text.append(chunk);
    return text;
}

fn store(comptime R: type, path: String, text: String, mode: host.Mode) R {
    // The path may name standard output, as `/dev/stdout` does.
    output.flush();
    const file = host.open(path.bytes, mode) catch return failure(R, "write", path);
    host.writeAtEnd(file, text.bytes) catch {
        defer host.close(file) catch {};
        return failure(R, "write", path);
    };
    host.close(file) catch return failure(R, "write", path);
    return results.ok(R, @FieldType(@FieldType(R, "t_ok"), "f1"){});
}

pub fn write(comptime R: type, _: Site, text: String) R {
    output.write(text.bytes);
    return .{};
}

pub fn write_error(comptime R: type, _: Site, text: String) R {
    output.writeError(&.{text.bytes});
    return .{};
}

pub fn read_line(comptime R: type, site: Site) R {
    return results.ok(R, input.readLine(site) orelse return results.atom(R, "eof"));
}

pub fn read_all(comptime R: type, site: Site) R {
    return input.readAll(site);
}

pub fn read_file(comptime R: type, _: Site, path: String) R {
    const text = readWhole(path) catch return failure(R, "read", path);
    const offset = encoding.firstInvalid(text.bytes) orelse return results.ok(R, text);
    defer text.release();
    var digits: inspect.Digits = undefined;
    const line = inspect.formatInteger(&digits, 1 + encoding.countLineEnds(text.bytes[0..offset]));
    return results.failure(R, &.{ "cannot read ", path.bytes, ": it is not UTF-8 text (line ", line, ")" });
}

pub fn write_file(comptime R: type, _: Site, path: String, text: String) R {
    return store(R, path, text, .write);
}

pub fn append_file(comptime R: type, _: Site, path: String, text: String) R {
    return store(R, path, text, .append);
}

pub fn file_exists(comptime R: type, _: Site, path: String) R {
    return host.exists(path.bytes);
}

pub fn argv(comptime R: type, _: Site) R {
    var list: R = .empty;
    var end = &list;
    var words = host.environment.args.iterateAllocator(heap.backing) catch heap.outOfMemory();
    defer words.deinit();
    _ = words.skip();
    while (words.next()) |word| end = end.extend(repairedOnce(word, &warned_of_arguments, "an argument", ""));
    return list;
}

pub fn get_env(comptime R: type, _: Site, name: String) R {
    const found = host.variable(name.bytes) orelse return .{ .nil = .{} };
    defer found.release();
    return .{ .string = repairedOnce(found.bytes, &warned_of_variables, "the environment variable ", name.bytes) };
}

pub fn halt(comptime R: type, site: Site, status: i64) R {
    // The status 0 would say that the test had passed.
    if (@hasDecl(@import("root"), "runs_tests") and status & 0xFF == 0) process.panic("System.halt ended the test early", site);
    process.exit(@intCast(status & 0xFF));
}

/// A `?` has left the function where the program started.
pub fn exit_with_failure(comptime R: type, site: Site, shown: String) R {
    process.fail("error: ", shown.bytes, site, 1);
}

pub fn monotonic_ns(comptime R: type, _: Site) R {
    return host.nanoseconds();
}
