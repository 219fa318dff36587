//! Calling C: the conversions around an `extern`, and the primitives of the module `C`.

const std = @import("std");
const encoding = @import("encoding.zig");
const heap = @import("heap.zig");
const memory = @import("memory.zig");
const output = @import("output.zig");
const process = @import("process.zig");
const sharing = @import("sharing.zig");
const threads = @import("threads.zig");
const Bytes = @import("string.zig").Bytes;
const Closure = @import("closure.zig").Closure;
const String = @import("string.zig").String;
const Site = process.Site;

/// What C is given for any kind of pointer.
const Address = ?*const anyopaque;
/// `C.Pointer`, which is never zero.
const Pointer = c_ulonglong;

/// Where this thread last called C or used a pointer. Only a development build records it.
pub threadlocal var last_site: Site = process.nowhere;

threadlocal var has_given_callback = false;

pub inline fn giveCallback() void {
    has_given_callback = true;
}

pub inline fn enterPure(site: Site) void {
    if (heap.counts_objects) last_site = site;
}

/// C may write to the same streams, or end the process, so all that Zap has printed goes out first.
pub inline fn enter(site: Site) void {
    enterPure(site);
    output.flushOwn();
}

/// Gives the site of the call that led to the callback.
pub inline fn enterCallback() Site {
    if (!has_given_callback) process.panic("C ran a callback on a thread of its own; it may run only on the thread that called C", process.nowhere);
    return if (heap.counts_objects) last_site else process.nowhere;
}

fn otherThanNil(comptime Union: type) [:0]const u8 {
    const names = @typeInfo(Union).@"union".field_names;
    return names[@intFromBool(std.mem.eql(u8, names[0], "nil"))];
}

/// Makes a Zig optional of a `T | nil`.
pub inline fn present(value: anytype) ?@FieldType(@TypeOf(value), otherThanNil(@TypeOf(value))) {
    return if (value == .nil) null else @field(value, otherThanNil(@TypeOf(value)));
}

/// `R` is the type of `value`, with or without `nil`.
inline fn fromOptional(comptime R: type, value: anytype, source: []const u8, site: Site) R {
    if (@typeInfo(R) != .@"union") return value orelse fail(source, " NULL, and its declared type has no `| nil`", site);
    return if (value) |held| @unionInit(R, otherThanNil(R), held) else .{ .nil = .{} };
}

noinline fn fail(source: []const u8, what: []const u8, site: Site) noreturn {
    @branchHint(.cold);
    process.panic(String.empty.concat(&.{ source, what }).bytes, site);
}

pub inline fn narrow(comptime T: type, size: anytype, site: Site) T {
    if (@sizeOf(T) == @sizeOf(@TypeOf(size))) return size;
    return std.math.cast(T, size) orelse fail("this size is out of range", " for C on this target", site);
}

inline fn at(pointer: Pointer) [*]u8 {
    return @ptrFromInt(@as(usize, @truncate(pointer)));
}

pub inline fn address(pointer: ?Pointer) Address {
    return at(pointer orelse return null);
}

pub inline fn bytesAddress(data: ?Bytes) Address {
    return (data orelse return null).bytes.ptr;
}

pub inline fn resourceAddress(resource: ?Closure) Address {
    return at(Resource.of((resource orelse return null).header()).pointer);
}

pub inline fn textAddress(copy: ?String) Address {
    return (copy orelse return null).bytes.ptr;
}

/// A copy that ends with NUL, which the caller gives to `drop`.
pub fn terminated(text: ?String, site: Site) ?String {
    const bytes = (text orelse return null).bytes;
    if (std.mem.findScalar(u8, bytes, 0) != null) process.panic("a string that holds a NUL cannot be passed to C", site);
    return String.empty.concat(&.{ bytes, "\x00" });
}

pub inline fn drop(copy: ?String) void {
    if (copy) |text| text.release();
}

pub inline fn pointerFrom(comptime R: type, given: Address, source: []const u8, site: Site) R {
    return fromOptional(R, @as(?Pointer, if (given) |pointer| @intFromPtr(pointer) else null), source, site);
}

pub fn stringFrom(comptime R: type, given: Address, source: []const u8, site: Site) R {
    return fromOptional(R, @as(?String, if (given) |start| copyText(@ptrCast(start), source, site) else null), source, site);
}

fn copyText(start: [*:0]const u8, source: []const u8, site: Site) String {
    const bytes = std.mem.span(start);
    if (encoding.firstInvalid(bytes) != null) fail(source, " bytes that are not UTF-8", site);
    return .copy(bytes);
}

/// A `C.Resource` is a closure that is never called, with this for its environment.
const Resource = struct {
    header: Closure.Header,
    pointer: Pointer,
    release: Closure,
    /// Of the call of `C.managed`, which a panic in the library's part of `release` names.
    site: Site,

    fn of(header: *anyopaque) *Resource {
        return @alignCast(@fieldParentPtr("header", @as(*Closure.Header, @ptrCast(@alignCast(header)))));
    }

    fn destructor(header: *anyopaque) void {
        const self = of(header);
        const Nil = @import("view.zig").Only(.nil, "");
        _ = @as(*const fn (Closure, Site) Nil, @ptrCast(@alignCast(self.release.header().code)))(self.release, self.site);
        self.release.release();
        heap.free(self, @sizeOf(Resource));
    }

    fn share(header: *anyopaque, marker: *sharing.Marker) void {
        of(header).release.share(marker);
    }
};

pub fn c_managed(comptime _: type, site: Site, pointer: Pointer, release: Closure) Closure {
    const resource = heap.create(Resource);
    resource.* = .{
        .header = .{ .destructor = Resource.destructor, .walk = if (threads.enabled) Resource.share },
        .pointer = pointer,
        .release = memory.retained(release),
        .site = site,
    };
    return .at(&resource.header);
}

pub inline fn c_resource_pointer(comptime _: type, _: Site, resource: Closure) Pointer {
    return Resource.of(resource.header()).pointer;
}

pub inline fn c_read(comptime R: type, site: Site, pointer: Pointer) R {
    enterPure(site);
    if (@typeInfo(R) == .@"union") return pointerFrom(R, @as(*align(1) const Address, @ptrCast(at(pointer))).*, "", site);
    return @as(*align(1) const R, @ptrCast(at(pointer))).*;
}

pub inline fn c_read_size(comptime R: type, site: Site, pointer: Pointer) R {
    return c_read(if (R == c_longlong) isize else usize, site, pointer);
}

pub inline fn c_write(comptime R: type, site: Site, pointer: Pointer, value: anytype) R {
    enterPure(site);
    const stored = if (@typeInfo(@TypeOf(value)) == .@"union") address(present(value)) else value;
    @as(*align(1) @TypeOf(stored), @ptrCast(at(pointer))).* = stored;
    return .{};
}

pub inline fn c_write_size(comptime R: type, site: Site, pointer: Pointer, value: anytype) R {
    return c_write(R, site, pointer, narrow(if (@TypeOf(value) == c_longlong) isize else usize, value, site));
}

pub fn c_read_bytes(comptime _: type, site: Site, pointer: Pointer, size: c_ulonglong) Bytes {
    enterPure(site);
    return .copy(at(pointer)[0..narrow(usize, size, site)]);
}

pub fn c_write_bytes(comptime R: type, site: Site, pointer: Pointer, data: Bytes) R {
    enterPure(site);
    @memmove(at(pointer), data.bytes);
    return .{};
}

pub fn c_read_string(comptime _: type, site: Site, pointer: Pointer) String {
    enterPure(site);
    return copyText(@ptrCast(at(pointer)), "`C.read_string` found", site);
}
