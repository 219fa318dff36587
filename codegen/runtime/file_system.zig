//! System calls on files and folders. As in `host.zig`, only Windows and WASI go through `std.Io`.

const std = @import("std");
const tag = @import("builtin").os.tag;
const file_names = @import("file_names.zig");
const host = @import("host.zig");
const String = @import("string.zig").String;
const posix = std.posix;
const Error = host.Error;
const here = posix.AT.FDCWD;
const cwd = std.Io.Dir.cwd;

pub const Kind = enum { file, directory, link, other };
/// `modified` is in seconds since 1970. `device` is 0 where it is not known.
pub const Status = struct { kind: Kind, size: i64, modified: i64, permissions: i64, device: i64, inode: i64 };

fn kindOf(mode: u32) Kind {
    return if (posix.S.ISREG(mode)) .file else if (posix.S.ISDIR(mode)) .directory else if (posix.S.ISLNK(mode)) .link else .other;
}

fn bitsOf(number: anytype) i64 {
    return @truncate(@as(i128, number));
}

fn checkWasi(code: posix.E) Error!void {
    if (code != .SUCCESS) return host.failWithErrno(code);
}

pub fn status(path: []const u8, follows_links: bool) Error!Status {
    var buffer: host.PathBuffer = undefined;
    const native = try host.nativePath(path, &buffer);
    if (!host.is_posix) {
        const found = cwd().statFile(host.io(), native, .{ .follow_symlinks = follows_links }) catch |cause| return host.failWithError(cause);
        const kind: Kind = switch (found.kind) {
            .file => .file,
            .directory => .directory,
            .sym_link => .link,
            else => .other,
        };
        const modified = bitsOf(@divFloor(found.mtime.nanoseconds, std.time.ns_per_s));
        const permissions: i64 = if (kind == .directory) 0o777 else 0o666;
        return .{ .kind = kind, .size = bitsOf(found.size), .modified = modified, .permissions = permissions, .device = 0, .inode = bitsOf(found.inode) };
    }
    const flags: u32 = if (follows_links) 0 else posix.AT.SYMLINK_NOFOLLOW;
    if (tag == .linux) {
        const linux = std.os.linux;
        var found: linux.Statx = undefined;
        const code = linux.errno(linux.statx(here, native, flags, .BASIC_STATS, &found));
        if (code != .SUCCESS) return host.failWithErrno(code);
        const device = bitsOf(@as(u64, found.dev_major) << 32 | found.dev_minor);
        return .{ .kind = kindOf(found.mode), .size = bitsOf(found.size), .modified = found.mtime.sec, .permissions = found.mode & 0o7777, .device = device, .inode = bitsOf(found.ino) };
    }
    var found: std.c.Stat = undefined;
    _ = try host.call(std.c.fstatat, .{ here, native.ptr, &found, flags });
    return .{ .kind = kindOf(found.mode), .size = found.size, .modified = found.mtime().sec, .permissions = found.mode & 0o7777, .device = bitsOf(found.dev), .inode = bitsOf(found.ino) };
}

pub const Access = enum(u32) { exists = 0, read = 4 };

pub fn access(path: []const u8, wanted: Access) Error!void {
    var buffer: host.PathBuffer = undefined;
    const native = try host.nativePath(path, &buffer);
    if (!host.is_posix) return cwd().access(host.io(), native, .{}) catch |cause| host.failWithError(cause);
    _ = try host.call(posix.system.access, .{ native.ptr, @backingInt(wanted) });
}

/// The names in a folder, as a Zap list, in the system's order.
pub fn list(comptime Names: type, path: []const u8) Error!Names {
    var buffer: host.PathBuffer = undefined;
    const native = try host.nativePath(path, &buffer);
    const folder: std.Io.Dir = if (host.is_posix)
        .{ .handle = @intCast(try host.call(posix.system.openat, .{ here, native.ptr, posix.O{ .DIRECTORY = true, .CLOEXEC = true }, @as(posix.mode_t, 0) })) }
    else
        cwd().openDir(host.io(), native, .{ .iterate = true }) catch |cause| return host.failWithError(cause);
    defer if (host.is_posix) {
        _ = posix.system.close(folder.handle);
    } else folder.close(host.io());
    var names: Names = .empty;
    errdefer names.release();
    if (tag != .linux) {
        var entries = folder.iterateAssumeFirstIteration();
        while (entries.next(host.io()) catch |cause| return host.failWithError(cause)) |entry| names = .prepend(file_names.escape(entry.name), names);
        return names;
    }
    const linux = std.os.linux;
    var entries: [1 << 14]u8 align(8) = undefined;
    while (true) {
        const size = linux.getdents64(folder.handle, &entries, entries.len);
        if (linux.errno(size) != .SUCCESS) return host.failWithErrno(linux.errno(size));
        if (size == 0) return names;
        var offset: usize = 0;
        while (offset < size) : (offset += @as(*align(1) linux.dirent64, @ptrCast(&entries[offset])).reclen) {
            const name = std.mem.sliceTo(entries[offset + @offsetOf(linux.dirent64, "name") ..], 0);
            if (!std.mem.eql(u8, name, ".") and !std.mem.eql(u8, name, "..")) names = .prepend(file_names.escape(name), names);
        }
    }
}

pub fn makeFolder(path: []const u8, permissions: u16) Error!void {
    var buffer: host.PathBuffer = undefined;
    const native = try host.nativePath(path, &buffer);
    if (!host.is_posix) return cwd().createDir(host.io(), native, .default_dir) catch |cause| host.failWithError(cause);
    _ = try host.call(posix.system.mkdirat, .{ here, native.ptr, permissions });
}

pub fn remove(path: []const u8, is_folder: bool) Error!void {
    var buffer: host.PathBuffer = undefined;
    const native = try host.nativePath(path, &buffer);
    if (tag == .windows) return (if (is_folder) cwd().deleteDir(host.io(), native) else cwd().deleteFile(host.io(), native)) catch |cause| host.failWithError(cause);
    // On WASI `std.Io` takes some of the errors of this call, and of `rename`, for bugs of its caller's.
    if (tag == .wasi and is_folder) return checkWasi(std.os.wasi.path_remove_directory(cwd().handle, native.ptr, native.len));
    if (tag == .wasi) return checkWasi(std.os.wasi.path_unlink_file(cwd().handle, native.ptr, native.len));
    _ = try host.call(posix.system.unlinkat, .{ here, native.ptr, @as(u32, if (is_folder) posix.AT.REMOVEDIR else 0) });
}

pub fn rename(source: []const u8, target: []const u8) Error!void {
    var buffers: [2]host.PathBuffer = undefined;
    const old, const new = .{ try host.nativePath(source, &buffers[0]), try host.nativePath(target, &buffers[1]) };
    if (tag == .windows) return cwd().rename(old, cwd(), new, host.io()) catch |cause| host.failWithError(cause);
    if (tag == .wasi) return checkWasi(std.os.wasi.path_rename(cwd().handle, old.ptr, old.len, cwd().handle, new.ptr, new.len));
    _ = try host.call(posix.system.renameat, .{ here, old.ptr, here, new.ptr });
}

pub fn makeLink(target: []const u8, path: []const u8) Error!void {
    var buffers: [2]host.PathBuffer = undefined;
    const old, const new = .{ try host.nativePath(target, &buffers[0]), try host.nativePath(path, &buffers[1]) };
    if (!host.is_posix) return cwd().symLink(host.io(), old, new, .{}) catch |cause| host.failWithError(cause);
    _ = try host.call(posix.system.symlinkat, .{ old.ptr, here, new.ptr });
}

pub fn readLink(path: []const u8) Error!String {
    var buffer: host.PathBuffer = undefined;
    var target: host.PathBuffer = undefined;
    const native = try host.nativePath(path, &buffer);
    const size = if (host.is_posix)
        try host.call(posix.system.readlinkat, .{ here, native.ptr, &target, target.len })
    else
        cwd().readLink(host.io(), native, &target) catch |cause| return host.failWithError(cause);
    return file_names.escape(target[0..size]);
}

pub fn setPermissions(path: []const u8, permissions: i64) Error!void {
    if (!host.is_posix) return host.fail(.enotsup);
    if (permissions < 0 or permissions > 0o7777) return host.fail(.einval);
    var buffer: host.PathBuffer = undefined;
    _ = try host.call(posix.system.chmod, .{ (try host.nativePath(path, &buffer)).ptr, @as(posix.mode_t, @intCast(permissions)) });
}

pub fn currentFolder() Error!String {
    var buffer: host.PathBuffer = undefined;
    if (!host.is_posix) return file_names.escape(buffer[0 .. std.process.currentPath(host.io(), &buffer) catch |cause| return host.failWithError(cause)]);
    if (posix.system == std.c) {
        if (std.c.getcwd(&buffer, buffer.len) == null) return host.failWithErrno(posix.errno(-1));
    } else _ = try host.call(posix.system.getcwd, .{ &buffer, buffer.len });
    return file_names.escape(std.mem.sliceTo(&buffer, 0));
}

/// A pipe is not opened, since closing it again would end its writer.
pub fn checkReadable(path: []const u8) Error!void {
    return switch ((try status(path, true)).kind) {
        .directory => host.fail(.eisdir),
        .file => host.close(try host.open(path, .read, 0)),
        else => access(path, .read),
    };
}

pub fn write(path: []const u8, bytes: []const u8, mode: host.Mode) Error!void {
    const file = try host.open(path, mode, 0o666);
    host.writeAtEnd(file, bytes) catch |cause| return abandon(file, cause);
    return host.close(file);
}

/// Closes a file after a failure, whose reason stays.
fn abandon(file: host.File, cause: Error) Error {
    const reason = host.reason;
    host.close(file) catch {};
    host.reason = reason;
    return cause;
}

pub fn copy(source: []const u8, target: []const u8) Error!void {
    // Opening the target empties it, so what is sure to fail must fail first.
    const found = try status(source, true);
    if (found.kind == .directory) return host.fail(.eisdir);
    if (status(target, true)) |old| {
        if (old.kind == .file and old.device == found.device and old.inode == found.inode) return host.fail(.einval);
    } else |_| {}
    const from = try host.open(source, .read, 0);
    defer host.close(from) catch {};
    const to = try host.open(target, .write, @intCast(found.permissions & 0o777));
    var buffer: [1 << 16]u8 = undefined;
    while (true) {
        const size = host.read(from, &buffer) catch |cause| return abandon(to, cause);
        if (size == 0) return host.close(to);
        host.writeAll(to, buffer[0..size]) catch |cause| return abandon(to, cause);
    }
}
