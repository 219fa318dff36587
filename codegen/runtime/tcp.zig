//! The primitives of `TCP`. A failure is an `OSError` whose message is only its cause, which the library completes.

const std = @import("std");
const builtin = @import("builtin");
const handles = @import("handles.zig");
const host = @import("host.zig");
const results = @import("results.zig");
const sockets = @import("sockets.zig");
const Atom = @import("view.zig").Atom;
const Bytes = @import("string.zig").Bytes;
const Closure = @import("closure.zig").Closure;
const Reason = @import("reasons.zig").Reason;
const Site = @import("process.zig").Site;
const Socket = sockets.Socket;
const String = @import("string.zig").String;

fn failure(comptime R: type, reason: Reason) R {
    const fields = .{ Atom{ .name = @tagName(reason) }, String{ .bytes = reason.text() } };
    return results.tagged(R, "error", results.record(results.Payload(R, "error"), fields));
}

fn opened(comptime R: type, socket: host.Error!*Socket) R {
    return results.ok(R, handles.make(socket catch return failure(R, host.reason)));
}

fn outcome(comptime R: type, done: host.Error!void) R {
    done catch return failure(R, host.reason);
    return results.ok(R, results.Payload(R, "ok"){});
}

/// The address that the text spells, or those that the C library has for it, where the program has one.
pub fn tcp_addresses(comptime R: type, _: Site, name: String) R {
    if (std.Io.net.IpAddress.parse(name.bytes, 0)) |address| switch (address) {
        inline else => |*found| return .prepend(.copy(&found.bytes), .empty),
    } else |_| {}
    if (!host.is_posix or !builtin.link_libc) return .empty;
    const terminated = String.empty.concat(&.{ name.bytes, "\x00" });
    defer terminated.release();
    return sockets.lookUp(R, @ptrCast(terminated.bytes.ptr));
}

pub fn tcp_listen(comptime R: type, _: Site, ip: Bytes, port: i64) R {
    return if (host.is_posix) opened(R, Socket.listen(ip.bytes, @intCast(port))) else failure(R, .enotsup);
}

pub fn tcp_connect(comptime R: type, _: Site, ip: Bytes, port: i64, milliseconds: anytype) R {
    return if (host.is_posix) opened(R, Socket.connect(ip.bytes, @intCast(port), .of(milliseconds))) else failure(R, .enotsup);
}

// Where no socket can be made, the rest are never called.

pub fn tcp_port(comptime R: type, _: Site, handle: Closure) R {
    return if (host.is_posix) handles.open(Socket, handle).port() else unreachable;
}

pub fn tcp_accept(comptime R: type, _: Site, handle: Closure, milliseconds: anytype) R {
    return if (host.is_posix) opened(R, handles.open(Socket, handle).accept(.of(milliseconds))) else unreachable;
}

pub fn tcp_send(comptime R: type, _: Site, handle: Closure, data: Bytes) R {
    return if (host.is_posix) outcome(R, handles.open(Socket, handle).send(data.bytes)) else unreachable;
}

pub fn tcp_receive(comptime R: type, _: Site, handle: Closure, most: i64, milliseconds: anytype) R {
    if (!host.is_posix) unreachable;
    if (most < 1) return failure(R, .einval);
    return results.ok(R, handles.open(Socket, handle).receive(@intCast(most), .of(milliseconds)) catch return failure(R, host.reason));
}

pub fn tcp_close_write(comptime R: type, _: Site, handle: Closure) R {
    return if (host.is_posix) outcome(R, handles.open(Socket, handle).closeWrite()) else unreachable;
}

pub fn tcp_close(comptime R: type, _: Site, handle: Closure) R {
    if (host.is_posix) handles.open(Socket, handle).close();
    return .{};
}
