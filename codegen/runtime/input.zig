//! Standard input, as text.

const std = @import("std");
const encoding = @import("encoding.zig");
const host = @import("host.zig");
const inspect = @import("inspect.zig");
const output = @import("output.zig");
const process = @import("process.zig");
const String = @import("string.zig").String;
const Site = process.Site;

/// It is set up at the first read, since an initial value would put its buffers in the binary.
var reader: encoding.Reader = undefined;
var started = false;
var unread: []const u8 = "";
var lines_read: u64 = 0;
var warned = false;

/// Returns false at the end of the input.
fn refill(site: Site) bool {
    if (unread.len > 0) return true;
    output.flush();
    if (!started) reader.open(host.stream(.input));
    started = true;
    const chunk = reader.next() catch process.panic(String.empty.concat(&.{ "cannot read standard input: ", host.reason }).bytes, site);
    unread = chunk orelse return false;
    return true;
}

/// Consumes `text`. The first bad byte of the input gets a warning with its line.
fn validated(text: String) String {
    const offset = encoding.firstInvalid(text.bytes) orelse return text;
    defer text.release();
    if (!warned) {
        var digits: inspect.Digits = undefined;
        const line = lines_read + 1 + encoding.countLineEnds(text.bytes[0..offset]);
        encoding.warn("standard input at line ", inspect.formatInteger(&digits, line));
        warned = true;
    }
    return encoding.repaired(text.bytes);
}

pub fn readLine(site: Site) ?String {
    if (!refill(site)) return null;
    var line: String = .empty;
    while (refill(site)) {
        const end = std.mem.findScalar(u8, unread, '\n');
        line.append(unread[0 .. end orelse unread.len]);
        unread = if (end) |index| unread[index + 1 ..] else "";
        if (end != null) break;
    }
    if (std.mem.endsWith(u8, line.bytes, "\r")) line.bytes.len -= 1;
    defer lines_read += 1;
    return validated(line);
}

pub fn readAll(site: Site) String {
    var text: String = .empty;
    while (refill(site)) : (unread = "") text.append(unread);
    return validated(text);
}
