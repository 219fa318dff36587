//! TCP sockets on POSIX. They never block, and each wait is a `poll`, which has a deadline and ends at a close.

const std = @import("std");
const builtin = @import("builtin");
const heap = @import("heap.zig");
const host = @import("host.zig");
const threads = @import("threads.zig");
const waiting = @import("waiting.zig");
const Bytes = @import("string.zig").Bytes;
const Deadline = waiting.Deadline;
const Error = host.Error;
const posix = std.posix;
const system = posix.system;

const largest_read = 1 << 15;
const longest_backlog = 65_535; // The system has a lower limit of its own.
/// Only on Linux does `shutdown` wake those who wait for a listener. Elsewhere they look again this often.
const longest_poll_milliseconds = if (builtin.os.tag == .linux) std.math.maxInt(i32) else 250;
const takes_flags = !builtin.os.tag.isDarwin();
const new_flags = if (takes_flags) posix.SOCK.CLOEXEC | posix.SOCK.NONBLOCK else 0;

const Address = extern union {
    any: posix.sockaddr,
    in: posix.sockaddr.in,
    in6: posix.sockaddr.in6,

    /// `ip` has 4 or 16 bytes.
    fn of(ip: []const u8, port: u16) Address {
        const swapped = std.mem.nativeToBig(u16, port);
        if (ip.len == 4) return .{ .in = .{ .port = swapped, .addr = std.mem.bytesToValue(u32, ip[0..4]) } };
        return .{ .in6 = .{ .port = swapped, .flowinfo = 0, .addr = ip[0..16].*, .scope_id = 0 } };
    }

    fn size(address: *const Address) posix.socklen_t {
        return if (address.any.family == posix.AF.INET) @sizeOf(posix.sockaddr.in) else @sizeOf(posix.sockaddr.in6);
    }
};

pub const Socket = struct {
    file: posix.fd_t,
    /// It guards the next two fields.
    lock: threads.Mutex = .{},
    /// The calls that are using `file`. Its number must not go to another file until they have left.
    users: usize = 0,
    is_closed: bool = false,
    /// Held for the whole of a `send`, so that two are never mixed.
    send_lock: threads.Mutex = .{},

    fn of(file: usize) *Socket {
        const socket = heap.create(Socket);
        socket.* = .{ .file = @intCast(file) };
        if (!takes_flags) {
            _ = system.fcntl(socket.file, posix.F.SETFD, @as(usize, posix.FD_CLOEXEC));
            _ = system.fcntl(socket.file, posix.F.SETFL, @as(u32, @bitCast(posix.O{ .NONBLOCK = true })));
            socket.turnOn(posix.SOL.SOCKET, posix.SO.NOSIGPIPE);
        }
        // A `send` is a whole message, so holding it back for more only delays a reply.
        socket.turnOn(posix.IPPROTO.TCP, posix.TCP.NODELAY);
        return socket;
    }

    fn open(address: *const Address) Error!*Socket {
        return of(try host.call(system.socket, .{ address.any.family, posix.SOCK.STREAM | new_flags, 0 }));
    }

    fn turnOn(socket: *Socket, level: i32, option: u32) void {
        _ = system.setsockopt(socket.file, level, option, std.mem.asBytes(&@as(c_int, 1)), @sizeOf(c_int));
    }

    pub fn listen(ip: []const u8, number: u16) Error!*Socket {
        const address: Address = .of(ip, number);
        const socket = try open(&address);
        errdefer socket.destroy();
        // A server that restarts can then have its port at once.
        socket.turnOn(posix.SOL.SOCKET, posix.SO.REUSEADDR);
        _ = try host.call(system.bind, .{ socket.file, &address.any, address.size() });
        _ = try host.call(system.listen, .{ socket.file, longest_backlog });
        return socket;
    }

    pub fn connect(ip: []const u8, number: u16, deadline: Deadline) Error!*Socket {
        const address: Address = .of(ip, number);
        const socket = try open(&address);
        errdefer socket.destroy();
        switch (posix.errno(system.connect(socket.file, &address.any, address.size()))) {
            .SUCCESS => return socket,
            .INPROGRESS, .INTR => try socket.waitFor(posix.POLL.OUT, deadline),
            else => |code| return host.failWithErrno(code),
        }
        var code: c_int = 0;
        var size: posix.socklen_t = @sizeOf(c_int);
        _ = try host.call(system.getsockopt, .{ socket.file, posix.SOL.SOCKET, posix.SO.ERROR, std.mem.asBytes(&code), &size });
        return if (code == 0) socket else host.failWithErrno(@fromBackingInt(@intCast(code)));
    }

    /// Call this before any other task has the socket.
    pub fn port(socket: *Socket) u16 {
        var address: Address = .of(&.{ 0, 0, 0, 0 }, 0);
        var size: posix.socklen_t = @sizeOf(Address);
        _ = system.getsockname(socket.file, &address.any, &size);
        return std.mem.bigToNative(u16, address.in.port);
    }

    pub fn accept(socket: *Socket, deadline: Deadline) Error!*Socket {
        try socket.enter();
        defer socket.leave();
        while (true) {
            const file = if (takes_flags) system.accept4(socket.file, null, null, new_flags) else system.accept(socket.file, null, null);
            switch (posix.errno(file)) {
                .SUCCESS => return of(@intCast(file)),
                .CONNABORTED => {}, // That client has already gone.
                else => |code| try socket.recover(code, posix.POLL.IN, deadline),
            }
        }
    }

    pub fn send(socket: *Socket, bytes: []const u8) Error!void {
        socket.send_lock.lock();
        defer socket.send_lock.unlock();
        try socket.enter();
        defer socket.leave();
        // The system often runs the reader in this thread's place. Were heaps kept meanwhile, each task would come to have one.
        heap.detach();
        var rest = bytes;
        while (rest.len > 0) {
            const sent = system.sendto(socket.file, rest.ptr, @min(rest.len, 1 << 30), if (takes_flags) posix.MSG.NOSIGNAL else 0, null, 0);
            switch (posix.errno(sent)) {
                .SUCCESS => rest = rest[@intCast(sent)..],
                else => |code| try socket.recover(code, posix.POLL.OUT, .never),
            }
        }
    }

    pub fn receive(socket: *Socket, most: u64, deadline: Deadline) Error!Bytes {
        try socket.enter();
        defer socket.leave();
        const room: usize = @min(most, largest_read);
        while (true) {
            // No buffer is held during a wait, since thousands of tasks may be waiting.
            const code = read: {
                const buffer = heap.backing.rawAlloc(room, .@"1", 0) orelse heap.outOfMemory();
                defer heap.backing.rawFree(buffer[0..room], .@"1", 0);
                const size = system.recvfrom(socket.file, buffer, room, 0, null, null);
                if (posix.errno(size) != .SUCCESS) break :read posix.errno(size);
                if (size == 0) try socket.checkOpen();
                return .copy(buffer[0..@intCast(size)]);
            };
            try socket.recover(code, posix.POLL.IN, deadline);
        }
    }

    pub fn closeWrite(socket: *Socket) Error!void {
        try socket.enter();
        defer socket.leave();
        _ = try host.call(system.shutdown, .{ socket.file, posix.SHUT.WR });
    }

    pub fn close(socket: *Socket) void {
        socket.lock.lock();
        defer socket.lock.unlock();
        if (socket.is_closed) return;
        socket.is_closed = true;
        _ = if (socket.users == 0) system.close(socket.file) else system.shutdown(socket.file, posix.SHUT.RDWR);
    }

    pub fn destroy(socket: *Socket) void {
        socket.close();
        heap.free(socket, @sizeOf(Socket));
    }

    fn enter(socket: *Socket) Error!void {
        socket.lock.lock();
        defer socket.lock.unlock();
        if (socket.is_closed) return host.fail(.ebadf);
        socket.users += 1;
    }

    fn leave(socket: *Socket) void {
        socket.lock.lock();
        defer socket.lock.unlock();
        socket.users -= 1;
        if (socket.is_closed and socket.users == 0) _ = system.close(socket.file);
    }

    fn checkOpen(socket: *Socket) Error!void {
        socket.lock.lock();
        defer socket.lock.unlock();
        if (socket.is_closed) return host.fail(.ebadf);
    }

    /// Returns when a call that failed with `code` is worth making again.
    fn recover(socket: *Socket, code: posix.E, event: i16, deadline: Deadline) Error!void {
        if (code == .AGAIN) return socket.waitFor(event, deadline);
        try socket.checkOpen();
        if (code != .INTR) return host.failWithErrno(code);
    }

    fn waitFor(socket: *Socket, event: i16, deadline: Deadline) Error!void {
        waiting.prepareToSleep();
        while (true) {
            const left = deadline.remaining() orelse std.math.maxInt(i64);
            if (left == 0) return host.fail(.etimedout);
            var wanted = [_]posix.pollfd{.{ .fd = socket.file, .events = event, .revents = 0 }};
            _ = system.poll(&wanted, 1, @intCast(@min(@divTrunc(left - 1, std.time.ns_per_ms) + 1, longest_poll_milliseconds)));
            try socket.checkOpen();
            if (wanted[0].revents != 0) return;
        }
    }
};

/// The addresses that the C library has for a name, as a Zap list.
pub fn lookUp(comptime List: type, name: [*:0]const u8) List {
    var hints = std.mem.zeroes(std.c.addrinfo);
    hints.socktype = posix.SOCK.STREAM;
    var first: ?*std.c.addrinfo = null;
    waiting.prepareToSleep();
    if (@backingInt(std.c.getaddrinfo(name, null, &hints, &first)) != 0) return .empty;
    defer std.c.freeaddrinfo(first.?);
    var list: List = .empty;
    var end = &list;
    var rest = first;
    while (rest) |found| : (rest = found.next) {
        const address: *align(1) const Address = @ptrCast(found.addr orelse continue);
        if (found.family == posix.AF.INET) end = end.extend(.copy(std.mem.asBytes(&address.in.addr)));
        if (found.family == posix.AF.INET6) end = end.extend(.copy(&address.in6.addr));
    }
    return list;
}
