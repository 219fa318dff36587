//! Reference counts, and freeing that needs no deep stack.
//!
//! A type that owns heap memory has `retain` and `release` methods. Plain tuples, structs and unions are walked.

const std = @import("std");
const heap = @import("heap.zig");

pub const Count = u32;
pub const atomic = @hasDecl(@import("root"), "atomic_counts");
/// A release build must inline these functions. A development build compiles a call faster.
pub const inline_in_release: std.lang.CallingConvention = if (heap.counts_objects) .auto else .@"inline";

pub inline fn increment(count: *Count) void {
    if (atomic) _ = @atomicRmw(Count, count, .Add, 1, .monotonic) else count.* += 1;
}

pub inline fn isUnique(count: *const Count) bool {
    return (if (atomic) @atomicLoad(Count, count, .acquire) else count.*) == 1;
}

/// Gives up a reference that is known not to be the last.
pub inline fn decrementShared(count: *Count) void {
    if (atomic) _ = @atomicRmw(Count, count, .Sub, 1, .release) else count.* -= 1;
}

/// Gives up a reference, and says whether it was the last.
pub inline fn decrement(count: *Count) bool {
    if (atomic) return @atomicRmw(Count, count, .Sub, 1, .acq_rel) == 1;
    count.* -= 1;
    return count.* == 0;
}

/// Reads a cached fact that another thread may `publish`.
pub inline fn load(comptime T: type, place: *const T) T {
    return if (atomic) @atomicLoad(T, place, .acquire) else place.*;
}

pub inline fn publish(comptime T: type, place: *T, value: T) void {
    if (atomic) @atomicStore(T, place, value, .release) else place.* = value;
}

pub fn isCounted(comptime T: type) bool {
    @setEvalBranchQuota(1_000_000);
    const parts = switch (@typeInfo(T)) {
        .@"enum" => return true,
        .@"struct" => |info| if (@hasDecl(T, "retain")) return true else info.field_types,
        .@"union" => |info| info.field_types,
        else => return false,
    };
    for (parts) |Part| if (isCounted(Part)) return true;
    return false;
}

// These call a part's own method where it has one, and pass over parts that own nothing: every further instance of
// a generic function would be one more thing for the resident Zig to visit at each edit.
pub fn retain(value: anytype) void {
    @setEvalBranchQuota(1_000_000);
    const T = @TypeOf(value);
    if (comptime !isCounted(T)) return;
    if (@hasDecl(T, "retain")) return value.retain();
    if (@typeInfo(T) == .@"union") return switch (value) {
        inline else => |member| retainPart(member),
    };
    inline for (@typeInfo(T).@"struct".field_names) |name| retainPart(@field(value, name));
}

inline fn retainPart(part: anytype) void {
    if (comptime isCounted(@TypeOf(part))) if (@hasDecl(@TypeOf(part), "retain")) part.retain() else retain(part);
}

pub fn release(value: anytype) void {
    @setEvalBranchQuota(1_000_000);
    const T = @TypeOf(value);
    if (comptime !isCounted(T)) return;
    if (@hasDecl(T, "release")) return value.release();
    if (@typeInfo(T) == .@"union") return switch (value) {
        inline else => |member| releasePart(member),
    };
    inline for (@typeInfo(T).@"struct".field_names) |name| releasePart(@field(value, name));
}

inline fn releasePart(part: anytype) void {
    if (comptime isCounted(@TypeOf(part))) if (@hasDecl(@TypeOf(part), "release")) part.release() else release(part);
}

pub fn retained(value: anytype) @TypeOf(value) {
    retain(value);
    return value;
}

/// Copies field by field. A wide copy of what was just written in parts stalls the processor.
pub inline fn store(place: anytype, value: @TypeOf(place.*)) void {
    if (heap.counts_objects or @typeInfo(@TypeOf(value)) != .@"struct") {
        place.* = value;
    } else storeFields(place, value);
}

fn storeFields(place: anytype, value: @TypeOf(place.*)) void {
    @setEvalBranchQuota(1_000_000);
    inline for (@typeInfo(@TypeOf(value)).@"struct".field_names) |name| store(&@field(place, name), @field(value, name));
}

/// Releases the fields of what `pointer` leads to, but for those in `kept`, a list of names with a space after each.
pub fn releaseFields(pointer: anytype, comptime kept: []const u8) callconv(inline_in_release) void {
    @setEvalBranchQuota(1_000_000);
    inline for (@typeInfo(@TypeOf(pointer.*)).@"struct".field_names) |name| {
        if (comptime !isListed(name, kept)) releasePart(@field(pointer, name));
    }
}

pub fn retainFields(pointer: anytype, comptime kept: []const u8) callconv(inline_in_release) void {
    @setEvalBranchQuota(1_000_000);
    inline for (@typeInfo(@TypeOf(pointer.*)).@"struct".field_names) |name| {
        if (comptime isListed(name, kept)) retainPart(@field(pointer, name));
    }
}

fn isListed(name: []const u8, names: []const u8) bool {
    @setEvalBranchQuota(1_000_000);
    return std.mem.findPosLinear(u8, names, 0, name ++ " ") != null;
}

pub const Destructor = *const fn (*anyopaque) void;
const deepest_destruction = 256;
var destruction_depth: usize = 0;
var postponed: std.ArrayList(struct { object: *anyopaque, destructor: Destructor }) = .empty;

/// Runs a destructor now or, when too many are nested, once the outermost has finished.
pub inline fn destroy(object: *anyopaque, destructor: Destructor) void {
    const depth = destruction_depth;
    if (depth == deepest_destruction) return postpone(object, destructor);
    destruction_depth = depth + 1;
    destructor(object);
    if (depth == 0 and postponed.items.len > 0) destroyPostponed();
    destruction_depth = depth;
}

noinline fn postpone(object: *anyopaque, destructor: Destructor) void {
    while (true) : (heap.makeRoom()) return postponed.append(heap.backing, .{ .object = object, .destructor = destructor }) catch continue;
}

noinline fn destroyPostponed() void {
    while (postponed.pop()) |next| next.destructor(next.object);
}

/// A container's element types. They are resolved lazily, so a recursive container can declare a struct like this one.
pub fn Holding(comptime A: type, comptime B: type) type {
    return struct {
        pub const First = A;
        pub const Second = B;
    };
}

/// Returns a literal that is built at its first use and never freed.
pub fn once(comptime T: type, comptime build: fn () T) T {
    const Kept = struct {
        var value: ?T = null;

        noinline fn first() T {
            const before = heap.live_objects;
            value = build();
            heap.live_objects = before;
            return value.?;
        }
    };
    return Kept.value orelse Kept.first();
}
