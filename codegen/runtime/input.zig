//! Standard input. Its readers of lines, text and bytes share one position.

const encoding = @import("encoding.zig");
const host = @import("host.zig");
const inspect = @import("inspect.zig");
const process = @import("process.zig");
const String = @import("string.zig").String;
const Site = process.Site;

/// It is set up at the first read, since an initial value would put its buffers in the binary.
var shared: encoding.Lines = undefined;
var started = false;
var warned = false;
var lock: @import("threads.zig").Mutex = .{};

fn lines() *encoding.Lines {
    if (!started) shared.open(host.stream(.input), true);
    started = true;
    return &shared;
}

fn fail(site: Site) noreturn {
    process.panic(String.empty.concat(&.{ "cannot read standard input: ", host.reason.text() }).bytes, site);
}

/// Consumes `text`. The first bad byte of the input gets a warning with its line.
fn validated(text: String, first_line: u64) String {
    const offset = encoding.firstInvalid(text.bytes) orelse return text;
    defer text.release();
    if (!warned) {
        var digits: inspect.Digits = undefined;
        const line = first_line + encoding.countLineEnds(text.bytes[0..offset]);
        encoding.warn("standard input at line ", inspect.formatInteger(&digits, line));
        warned = true;
    }
    return encoding.repaired(text.bytes);
}

pub fn readLine(site: Site) ?String {
    lock.lock();
    defer lock.unlock();
    const line = (lines().next() catch fail(site)) orelse return null;
    return validated(line, shared.count);
}

pub fn readAll(site: Site) String {
    lock.lock();
    defer lock.unlock();
    const text = lines().rest(0) catch fail(site);
    return validated(text, shared.count + 1);
}

pub fn readBytes(site: Site) String {
    lock.lock();
    defer lock.unlock();
    return lines().restUndecoded(0) catch fail(site);
}
