//! The primitives that reach outside the program.

const std = @import("std");
const process = @import("process.zig");
const results = @import("results.zig");
const String = @import("string.zig").String;
const Site = process.Site;
const posix = std.posix;

var input: [1 << 16]u8 = undefined;
var unread: []const u8 = "";

fn refill() bool {
    if (unread.len == 0) {
        process.flush();
        unread = input[0 .. posix.read(0, &input) catch 0];
    }
    return unread.len > 0;
}

/// A copy in which whatever is not UTF-8 has become U+FFFD.
fn repaired(bytes: []const u8) String {
    if (std.unicode.utf8ValidateSlice(bytes)) return .copy(bytes);
    var out: String = .empty;
    var rest = bytes;
    while (rest.len > 0) {
        const size = @min(rest.len, std.unicode.utf8ByteSequenceLength(rest[0]) catch 1);
        const valid = std.unicode.utf8ValidateSlice(rest[0..size]);
        out.append(if (valid) rest[0..size] else "\u{FFFD}");
        rest = rest[if (valid) size else 1..];
    }
    return out;
}

fn open(path: String, flags: posix.O) !posix.fd_t {
    if (std.mem.findScalar(u8, path.bytes, 0) != null) return error.FileNotFound;
    return posix.openat(posix.AT.FDCWD, path.bytes, flags, 0o666);
}

fn failure(comptime R: type, action: []const u8, path: String, cause: anyerror) R {
    const reason = switch (cause) {
        error.FileNotFound => "No such file or directory",
        error.AccessDenied => "Permission denied",
        error.IsDir => "Is a directory",
        error.NotDir => "Not a directory",
        error.NotText => "it is not UTF-8 text",
        else => "Input/output error",
    };
    return results.failure(R, &.{ "cannot ", action, " ", path.bytes, ": ", reason });
}

fn readWhole(path: String) !String {
    const file = try open(path, .{});
    defer _ = posix.system.close(file);
    var text: String = .empty;
    errdefer text.release();
    var chunk: [1 << 14]u8 = undefined;
    while (true) {
        const size = try posix.read(file, &chunk);
        if (size == 0) return if (std.unicode.utf8ValidateSlice(text.bytes)) text else error.NotText;
        text.append(chunk[0..size]);
    }
}

fn store(comptime R: type, path: String, text: String, flags: posix.O) R {
    const file = open(path, flags) catch |cause| return failure(R, "write", path, cause);
    defer _ = posix.system.close(file);
    if (!process.writeAll(file, text.bytes)) return failure(R, "write", path, error.InputOutput);
    return results.ok(R, @FieldType(@FieldType(R, "t_ok"), "f1"){});
}

pub fn write(comptime R: type, _: Site, text: String) R {
    process.write(text.bytes);
    return .{};
}

pub fn write_error(comptime R: type, _: Site, text: String) R {
    process.flush();
    _ = process.writeAll(2, text.bytes);
    return .{};
}

pub fn read_line(comptime R: type, _: Site) R {
    if (!refill()) return results.atom(R, "eof");
    var line: String = .empty;
    defer line.release();
    while (refill()) {
        const end = std.mem.findScalar(u8, unread, '\n');
        line.append(unread[0 .. end orelse unread.len]);
        unread = if (end) |index| unread[index + 1 ..] else "";
        if (end != null) break;
    }
    return results.ok(R, repaired(line.bytes[0 .. line.bytes.len - @intFromBool(std.mem.endsWith(u8, line.bytes, "\r"))]));
}

pub fn read_all(comptime R: type, _: Site) R {
    var text: String = .empty;
    defer text.release();
    while (refill()) : (unread = "") text.append(unread);
    return repaired(text.bytes);
}

pub fn read_file(comptime R: type, _: Site, path: String) R {
    return results.ok(R, readWhole(path) catch |cause| return failure(R, "read", path, cause));
}

pub fn write_file(comptime R: type, _: Site, path: String, text: String) R {
    return store(R, path, text, .{ .ACCMODE = .WRONLY, .CREAT = true, .TRUNC = true });
}

pub fn append_file(comptime R: type, _: Site, path: String, text: String) R {
    return store(R, path, text, .{ .ACCMODE = .WRONLY, .CREAT = true, .APPEND = true });
}

pub fn file_exists(comptime R: type, _: Site, path: String) R {
    if (std.mem.findScalar(u8, path.bytes, 0) != null) return false;
    const terminated = posix.toPosixPath(path.bytes) catch return false;
    return posix.system.access(&terminated, 0) == 0;
}

pub fn argv(comptime R: type, _: Site) R {
    var list: R = .{};
    var end = &list;
    var words = process.environment.args.iterate();
    _ = words.skip();
    while (words.next()) |word| end = end.extend(repaired(word));
    return list;
}

pub fn get_env(comptime R: type, _: Site, name: String) R {
    return .{ .string = repaired(process.environment.environ.getPosix(name.bytes) orelse return .{ .nil = .{} }) };
}

pub fn halt(comptime R: type, _: Site, status: i64) R {
    process.exit(@intCast(status & 0xFF));
}

pub fn monotonic_ns(comptime R: type, _: Site) R {
    var now: posix.timespec = undefined;
    _ = posix.system.clock_gettime(.MONOTONIC, &now);
    return @as(i64, now.sec) * 1_000_000_000 + now.nsec;
}
