//! The primitives that reach outside the program.

const builtin = @import("builtin");
const commands = @import("commands.zig");
const encoding = @import("encoding.zig");
const file_system = @import("file_system.zig");
const heap = @import("heap.zig");
const host = @import("host.zig");
const input = @import("input.zig");
const inspect = @import("inspect.zig");
const output = @import("output.zig");
const process = @import("process.zig");
const results = @import("results.zig");
const threads = @import("threads.zig");
const Atom = @import("view.zig").Atom;
const Bytes = @import("string.zig").Bytes;
const String = @import("string.zig").String;
const Site = process.Site;

/// A program may ask for these many times, and is warned once.
var warned_of_arguments = false;
var warned_of_variables = false;
var warned_of_commands = false;

fn repairedOnce(bytes: []const u8, warned: *bool, source: []const u8, name: []const u8) String {
    if (encoding.firstInvalid(bytes) == null) return .copy(bytes);
    if (threads.raise(warned)) encoding.warn(source, name);
    return encoding.repaired(bytes);
}

/// Consumes `message`.
fn osError(comptime R: type, reason: []const u8, message: String) R {
    return results.tagged(R, "error", results.record(results.Payload(R, "error"), .{ Atom{ .name = reason }, message }));
}

/// Says that `action` has just failed, and why.
fn failureMessage(action: []const []const u8) String {
    return String.copy("cannot ").concat(action).concat(&.{ ": ", host.reason.text() });
}

fn failure(comptime R: type, action: []const []const u8) R {
    return osError(R, @tagName(host.reason), failureMessage(action));
}

/// The result of a call that has no value.
fn outcome(comptime R: type, done: host.Error!void, action: []const []const u8) R {
    done catch return failure(R, action);
    return results.ok(R, results.Payload(R, "ok"){});
}

fn notText(path: String, line: u64) String {
    var digits: inspect.Digits = undefined;
    return String.empty.concat(&.{ "cannot read ", path.bytes, ": it is not UTF-8 text (line ", inspect.formatInteger(&digits, line), ")" });
}

fn readWhole(path: String, comptime read: anytype) host.Error!String {
    var lines: encoding.Lines = undefined;
    lines.open(try host.open(path.bytes, .read, 0), false);
    defer host.close(lines.reader.file) catch {};
    const size = if (file_system.status(path.bytes, true)) |found| found.size else |_| 0;
    return read(&lines, @intCast(@min(@max(size, 0), 1 << 30)));
}

pub fn write(comptime R: type, _: Site, text: String) R {
    output.write(.{text.bytes});
    return .{};
}

pub fn write_line(comptime R: type, _: Site, text: String) R {
    output.write(.{ text.bytes, "\n" });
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

pub fn write_bytes(comptime R: type, site: Site, data: Bytes) R {
    return write(R, site, data.string());
}

pub fn flush(comptime R: type, _: Site) R {
    output.flush();
    return .{};
}

pub fn read_bytes(comptime R: type, site: Site) R {
    return .of(input.readBytes(site));
}

pub fn file_read(comptime R: type, _: Site, path: String) R {
    const text = readWhole(path, encoding.Lines.rest) catch return failure(R, &.{ "read ", path.bytes });
    const offset = encoding.firstInvalid(text.bytes) orelse return results.ok(R, text);
    defer text.release();
    return osError(R, "eilseq", notText(path, 1 + encoding.countLineEnds(text.bytes[0..offset])));
}

pub fn file_read_bytes(comptime R: type, _: Site, path: String) R {
    return results.ok(R, Bytes.of(readWhole(path, encoding.Lines.restUndecoded) catch return failure(R, &.{ "read ", path.bytes })));
}

pub fn file_write(comptime R: type, _: Site, path: String, data: Bytes, appends: bool) R {
    // The path may name standard output, as `/dev/stdout` does.
    output.flush();
    return outcome(R, file_system.write(path.bytes, data.bytes, if (appends) .append else .write), &.{ "write ", path.bytes });
}

pub fn file_check_readable(comptime R: type, _: Site, path: String) R {
    return outcome(R, file_system.checkReadable(path.bytes), &.{ "read ", path.bytes });
}

/// An open file is the address of its reader, which the leak check counts until `file_close`.
pub fn file_open(comptime R: type, site: Site, path: String) R {
    const file = host.open(path.bytes, .read, 0) catch process.panic(failureMessage(&.{ "read ", path.bytes }).bytes, site);
    const lines = heap.create(encoding.Lines);
    lines.open(file, false);
    return @intCast(@intFromPtr(lines));
}

fn opened(handle: i64) *encoding.Lines {
    return @ptrFromInt(@as(usize, @intCast(handle)));
}

pub fn file_next_line(comptime R: type, site: Site, handle: i64, path: String) R {
    const next = opened(handle).next() catch process.panic(failureMessage(&.{ "read ", path.bytes }).bytes, site);
    const line = next orelse return results.atom(R, "eof");
    if (encoding.firstInvalid(line.bytes) != null) process.panic(notText(path, opened(handle).count).bytes, site);
    return results.ok(R, line);
}

pub fn file_close(comptime R: type, _: Site, handle: i64) R {
    host.close(opened(handle).reader.file) catch {};
    heap.free(opened(handle), @sizeOf(encoding.Lines));
    return .{};
}

pub fn file_exists(comptime R: type, _: Site, path: String) R {
    return if (file_system.access(path.bytes, .exists)) true else |_| false;
}

pub fn file_status(comptime R: type, _: Site, path: String, follows_links: bool) R {
    const found = file_system.status(path.bytes, follows_links) catch return failure(R, &.{ "examine ", path.bytes });
    const fields = .{ Atom{ .name = @tagName(found.kind) }, found.size, found.modified, found.permissions };
    return results.ok(R, results.record(results.Payload(R, "ok"), fields));
}

pub fn file_list(comptime R: type, _: Site, path: String) R {
    return results.ok(R, file_system.list(results.Payload(R, "ok"), path.bytes) catch return failure(R, &.{ "list ", path.bytes }));
}

pub fn file_make_folder(comptime R: type, _: Site, path: String, permissions: i64) R {
    return outcome(R, file_system.makeFolder(path.bytes, @intCast(permissions)), &.{ "make the folder ", path.bytes });
}

pub fn file_remove(comptime R: type, _: Site, path: String, is_folder: bool) R {
    return outcome(R, file_system.remove(path.bytes, is_folder), &.{ "remove ", path.bytes });
}

pub fn file_rename(comptime R: type, _: Site, source: String, target: String) R {
    return outcome(R, file_system.rename(source.bytes, target.bytes), &.{ "rename ", source.bytes, " to ", target.bytes });
}

pub fn file_copy(comptime R: type, _: Site, source: String, target: String) R {
    output.flush();
    return outcome(R, file_system.copy(source.bytes, target.bytes), &.{ "copy ", source.bytes, " to ", target.bytes });
}

pub fn file_make_link(comptime R: type, _: Site, target: String, path: String) R {
    return outcome(R, file_system.makeLink(target.bytes, path.bytes), &.{ "make the link ", path.bytes });
}

pub fn file_read_link(comptime R: type, _: Site, path: String) R {
    return results.ok(R, file_system.readLink(path.bytes) catch return failure(R, &.{ "read the link ", path.bytes }));
}

pub fn file_set_permissions(comptime R: type, _: Site, path: String, permissions: i64) R {
    return outcome(R, file_system.setPermissions(path.bytes, permissions), &.{ "set the permissions of ", path.bytes });
}

pub fn current_folder(comptime R: type, _: Site) R {
    return results.ok(R, file_system.currentFolder() catch return failure(R, &.{"find the current folder"}));
}

/// Consumes `written`.
fn commandOutput(written: String, program: String) String {
    if (encoding.firstInvalid(written.bytes) == null) return written;
    defer written.release();
    return repairedOnce(written.bytes, &warned_of_commands, "the output of ", program.bytes);
}

pub fn run_command(comptime R: type, _: Site, words: anytype, folder: String, settings: anytype) R {
    output.flush();
    const program = words.cell().head;
    const done = commands.run(words, folder.bytes, settings) catch
        return failure(R, &.{ "run ", program.bytes, if (folder.bytes.len > 0) " in " else "", folder.bytes });
    const fields = .{ done.status, commandOutput(done.output, program), commandOutput(done.errors, program) };
    return results.ok(R, results.record(results.Payload(R, "ok"), fields));
}

pub fn argv(comptime R: type, _: Site) R {
    if (host.is_library) return .empty;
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
    return host.nanoseconds(.awake);
}

pub fn system_ns(comptime R: type, _: Site) R {
    return host.nanoseconds(.real);
}

pub fn sleep(comptime R: type, _: Site, milliseconds: i64) R {
    output.flush();
    heap.detach();
    host.sleep(milliseconds);
    return .{};
}

pub fn random_bits(comptime R: type, _: Site) R {
    return host.randomBits();
}

pub fn operating_system(comptime R: type, _: Site) R {
    return .{ .name = @tagName(builtin.os.tag) };
}
