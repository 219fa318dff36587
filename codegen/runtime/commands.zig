//! Runs another program, and gathers what it writes.
//!
//! POSIX is called directly, because `std.process.run` leaks two pipes and a process whenever a program is not found.

const std = @import("std");
const tag = @import("builtin").os.tag;
const file_names = @import("file_names.zig");
const heap = @import("heap.zig");
const host = @import("host.zig");
const String = @import("string.zig").String;
const posix = std.posix;
const system = posix.system;
const Error = host.Error;

/// The two outputs are not yet validated.
pub const Outcome = struct { status: i64, output: String = .empty, errors: String = .empty };

const Words = [:null]?[*:0]const u8;

/// `words` and `settings` are Zap lists of strings: the program and its arguments, and variables as `NAME=value`.
pub fn run(words: anytype, folder: []const u8, settings: anytype) Error!Outcome {
    if (tag == .wasi) return host.fail(.enotsup);
    var arena: std.heap.ArenaAllocator = .init(heap.backing);
    defer arena.deinit();
    var buffer: host.PathBuffer = undefined;
    const start_in = if (folder.len == 0) null else try host.nativePath(folder, &buffer);
    const argv, const changes = .{ try nativeWords(arena.allocator(), words), try nativeWords(arena.allocator(), settings) };
    if (argv[0].?[0] == 0) return host.fail(.enoent);
    if (tag == .windows) return runOnWindows(arena.allocator(), argv, start_in, changes) catch |cause| host.failWithError(cause);
    return runOnPosix(argv, start_in, changedEnvironment(arena.allocator(), changes));
}

fn nativeWords(arena: std.mem.Allocator, words: anytype) Error!Words {
    var native: std.ArrayList(?[*:0]const u8) = .empty;
    var rest = words;
    while (rest.first()) |cell| : (rest = cell.tail) {
        if (std.mem.findScalar(u8, cell.head.bytes, 0) != null) return host.fail(.einval);
        const room = arena.alloc(u8, cell.head.bytes.len + 1) catch heap.outOfMemory();
        native.append(arena, file_names.unescape(cell.head.bytes, room).?) catch heap.outOfMemory();
    }
    return native.toOwnedSliceSentinel(arena, null) catch heap.outOfMemory();
}

fn nameOf(setting: ?[*:0]const u8) []const u8 {
    return std.mem.sliceTo(setting.?, '=');
}

fn changedEnvironment(arena: std.mem.Allocator, changes: Words) Words {
    var all: std.ArrayList(?[*:0]const u8) = .empty;
    for (host.environ().block.slice) |inherited| {
        for (changes) |change| {
            if (std.mem.eql(u8, nameOf(change), nameOf(inherited))) break;
        } else all.append(arena, inherited) catch heap.outOfMemory();
    }
    all.appendSlice(arena, changes) catch heap.outOfMemory();
    return all.toOwnedSliceSentinel(arena, null) catch heap.outOfMemory();
}

/// The child's standard output, its standard error, and the `errno` of a start that failed.
const channels = 3;

fn runOnPosix(argv: Words, folder: ?[:0]const u8, environment: Words) Error!Outcome {
    var sources: [channels]posix.pollfd = @splat(.{ .fd = -1, .events = posix.POLL.IN, .revents = 0 });
    defer for (sources) |source| if (source.fd >= 0) {
        _ = system.close(source.fd);
    };
    const child: posix.pid_t = started: {
        var sinks: [channels]posix.fd_t = @splat(-1);
        defer for (sinks) |sink| if (sink >= 0) {
            _ = system.close(sink);
        };
        for (&sources, &sinks) |*source, *sink| source.fd, sink.* = try pipe();
        const process = try host.call(system.fork, .{});
        if (process == 0) becomeProgram(argv, folder, environment, sinks);
        break :started @intCast(process);
    };
    var gathered: [channels]String = @splat(.empty);
    defer gathered[2].release();
    errdefer for (gathered[0..2]) |part| part.release();
    try drain(&sources, &gathered);
    var status: if (system == std.c) c_int else i32 = undefined;
    _ = try host.call(system.waitpid, .{ child, &status, 0 });
    if (gathered[2].bytes.len > 0) return host.failWithErrno(@fromBackingInt(gathered[2].bytes[0]));
    const signal = status & 0x7F;
    return .{ .status = if (signal == 0) status >> 8 & 0xFF else 128 + signal, .output = gathered[0], .errors = gathered[1] };
}

/// Neither end outlives an `exec`, or has the number of a standard stream that we were started without.
fn pipe() Error![2]posix.fd_t {
    var ends: [2]posix.fd_t = undefined;
    _ = if (tag == .linux) try host.call(system.pipe2, .{ &ends, posix.O{ .CLOEXEC = true } }) else try host.call(system.pipe, .{&ends});
    defer for (ends) |end| {
        _ = system.close(end);
    };
    const source: posix.fd_t = @intCast(try host.call(system.fcntl, .{ ends[0], posix.F.DUPFD_CLOEXEC, @as(usize, 3) }));
    errdefer _ = system.close(source);
    return .{ source, @intCast(try host.call(system.fcntl, .{ ends[1], posix.F.DUPFD_CLOEXEC, @as(usize, 3) })) };
}

/// Reads whichever pipe has something, so that the child never waits for us, until all are closed.
fn drain(sources: *[channels]posix.pollfd, gathered: *[channels]String) Error!void {
    var buffer: [1 << 16]u8 = undefined;
    var open: usize = channels;
    while (open > 0) {
        _ = try host.call(system.poll, .{ sources, channels, -1 });
        for (sources, gathered) |*source, *bytes| if (source.fd >= 0 and source.revents != 0) {
            const size = try host.read(source.fd, &buffer);
            bytes.append(buffer[0..size]);
            if (size > 0) continue;
            _ = system.close(source.fd);
            source.fd = -1;
            open -= 1;
        };
    }
}

/// Runs in the child, where nothing may allocate or flush.
fn becomeProgram(argv: Words, folder: ?[:0]const u8, environment: Words, sinks: [channels]posix.fd_t) noreturn {
    _ = system.close(0);
    _ = system.openat(posix.AT.FDCWD, "/dev/null", posix.O{}, @as(posix.mode_t, 0));
    _ = system.dup2(sinks[0], 1);
    _ = system.dup2(sinks[1], 2);
    var code: posix.E = if (folder) |path| posix.errno(system.chdir(path)) else .SUCCESS;
    if (code == .SUCCESS) code = execute(argv, environment);
    _ = system.write(sinks[2], &[_]u8{@intCast(@backingInt(code))}, 1);
    if (system == std.c) std.c._exit(127) else system.exit_group(127);
}

/// As `execvp`, which would hand a file that is no program to a shell. Returns only on failure.
fn execute(argv: Words, environment: Words) posix.E {
    const program = std.mem.span(argv[0].?);
    if (std.mem.findScalar(u8, program, '/') != null) return posix.errno(system.execve(program, argv, environment));
    const search = for (environment) |setting| {
        if (std.mem.cutPrefix(u8, std.mem.span(setting.?), "PATH=")) |value| break value;
    } else "/bin:/usr/bin";
    var first_failure: posix.E = .NOENT;
    var folders = std.mem.splitScalar(u8, search, ':');
    while (folders.next()) |given| {
        const folder = if (given.len == 0) "." else given;
        var path: host.PathBuffer = undefined;
        const size = folder.len + 1 + program.len;
        if (size >= path.len) return .NAMETOOLONG;
        @memcpy(path[0..folder.len], folder);
        path[folder.len] = '/';
        @memcpy(path[folder.len + 1 .. size + 1], program[0 .. program.len + 1]);
        const code = posix.errno(system.execve(path[0..size :0], argv, environment));
        if (first_failure == .NOENT and code != .NOTDIR) first_failure = code;
    }
    return first_failure;
}

fn runOnWindows(arena: std.mem.Allocator, argv: Words, folder: ?[:0]const u8, changes: Words) !Outcome {
    var threaded: std.Io.Threaded = .init(arena, .{ .environ = host.environ() });
    defer threaded.deinit();
    var environment = try host.environ().createMap(arena);
    for (changes) |change| try environment.put(nameOf(change), std.mem.span(change.?)[nameOf(change).len + 1 ..]);
    const words = try arena.alloc([]const u8, argv.len);
    for (words, argv) |*word, given| word.* = std.mem.span(given.?);
    const cwd: std.process.Child.Cwd = if (folder) |path| .{ .path = path } else .inherit;
    const done = try std.process.run(arena, threaded.io(), .{ .argv = words, .cwd = cwd, .environ_map = &environment });
    return .{ .status = if (done.term == .exited) done.term.exited else 1, .output = .copy(done.stdout), .errors = .copy(done.stderr) };
}
