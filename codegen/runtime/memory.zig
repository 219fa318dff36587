//! Reference counts, and freeing that needs no deep stack.
//!
//! A type that owns heap memory has `retain` and `release` methods. Plain tuples, structs and unions are walked.

const std = @import("std");
const heap = @import("heap.zig");
const sharing = @import("sharing.zig");
const threads = @import("threads.zig");

pub const Count = u32;
pub const atomic = @hasDecl(@import("root"), "atomic_counts");
/// A release build must inline these functions. A development build compiles a call faster.
pub const inline_in_release: std.lang.CallingConvention = if (heap.counts_objects) .auto else .@"inline";

/// With threads, the count of an object that `sharing.zig` has marked has this bit set, or is `immortal`.
pub const shared_bit: Count = 1 << 31;
pub const immortal: Count = 0;

/// It is positive if only this thread can reach the object.
inline fn peek(count: *const Count) i32 {
    return @bitCast(@atomicLoad(Count, count, .unordered));
}

/// Whether other threads may be reading the object, which must then not be written, even to cache something.
pub inline fn isShared(count: *const Count) bool {
    return threads.enabled and peek(count) <= 0;
}

pub inline fn increment(count: *Count) void {
    if (threads.enabled) {
        const seen = peek(count);
        if (!atomic and seen > 0) {
            @branchHint(.likely);
            count.* = @bitCast(seen +% 1);
        } else if (seen != immortal) _ = @atomicRmw(Count, count, .Add, 1, .monotonic);
    } else if (atomic) _ = @atomicRmw(Count, count, .Add, 1, .monotonic) else count.* += 1;
}

/// The caller owns a reference. If it is the only one, the object loses its mark, and may be changed.
pub inline fn isUnique(count: *Count) bool {
    if (threads.enabled) {
        const seen = peek(count);
        return seen == 1 or (seen == @as(i32, @bitCast(shared_bit | 1)) and unmark(count));
    }
    return (if (atomic) @atomicLoad(Count, count, .acquire) else count.*) == 1;
}

noinline fn unmark(count: *Count) bool {
    @branchHint(.cold);
    // The other threads' last reads must come before our writes.
    _ = @atomicLoad(Count, count, .acquire);
    count.* = 1;
    return true;
}

/// Gives up a reference to an object that was not unique. With threads it may since have become the last, so call this
/// after the last read of the object, and destroy the object if it says so.
pub inline fn decrementShared(count: *Count) bool {
    if (threads.enabled) return decrement(count);
    if (atomic) _ = @atomicRmw(Count, count, .Sub, 1, .release) else count.* -= 1;
    return false;
}

/// Gives up a reference, and says whether it was the last.
pub inline fn decrement(count: *Count) bool {
    if (threads.enabled) {
        const seen = peek(count);
        if (!atomic and seen > 1) {
            count.* = @bitCast(seen -% 1);
            return false;
        }
        return seen == 1 or decrementAtomically(count);
    }
    if (atomic) return @atomicRmw(Count, count, .Sub, 1, .acq_rel) == 1;
    const rest = count.* - 1;
    count.* = rest;
    return rest == 0;
}

noinline fn decrementAtomically(count: *Count) bool {
    @branchHint(.cold);
    return peek(count) != immortal and @atomicRmw(Count, count, .Sub, 1, .acq_rel) & ~shared_bit == 1;
}

/// Reads a cached fact that another thread may `publish`.
pub inline fn load(comptime T: type, place: *const T) T {
    return if (threads.enabled) @atomicLoad(T, place, .acquire) else place.*;
}

pub inline fn publish(comptime T: type, place: *T, value: T) void {
    if (threads.enabled) @atomicStore(T, place, value, .release) else place.* = value;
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

pub inline fn retainPart(part: anytype) void {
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

pub inline fn releasePart(part: anytype) void {
    if (comptime isCounted(@TypeOf(part))) if (@hasDecl(@TypeOf(part), "release")) part.release() else release(part);
}

pub inline fn retained(value: anytype) @TypeOf(value) {
    retainPart(value);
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

const Destruction = struct {
    depth: usize = 0,
    postponed: std.ArrayList(Postponed) = .empty,
};
const Postponed = struct { object: *anyopaque, destructor: Destructor };
var process_destruction: Destruction = .{};
threadlocal var thread_destruction: Destruction = .{};

inline fn destruction() *Destruction {
    return if (threads.enabled) &thread_destruction else &process_destruction;
}

/// Runs a destructor now or, when too many are nested, once the outermost has finished.
pub inline fn destroy(object: *anyopaque, destructor: Destructor) void {
    const depth = destruction().depth;
    if (depth == deepest_destruction) return postpone(object, destructor);
    destruction().depth = depth + 1;
    destructor(object);
    if (depth == 0 and destruction().postponed.items.len > 0) destroyPostponed();
    destruction().depth = depth;
}

noinline fn postpone(object: *anyopaque, destructor: Destructor) void {
    while (true) : (heap.makeRoom()) return destruction().postponed.append(heap.backing, .{ .object = object, .destructor = destructor }) catch continue;
}

noinline fn destroyPostponed() void {
    while (destruction().postponed.pop()) |next| next.destructor(next.object);
    // The thread may end before it needs the list again.
    if (threads.enabled) destruction().postponed.clearAndFree(heap.backing);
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
        // These two serve threads.
        var is_built = false;
        var lock: threads.Mutex = .{};

        noinline fn first() T {
            // To detach would be to report the objects of an outer literal that is half built.
            lock.lockKeepingHeap();
            defer lock.unlock();
            if (threads.enabled and is_built) return value.?;
            const before = heap.objectCounter().*;
            value = build();
            heap.objectCounter().* = before;
            if (threads.enabled) {
                sharing.makeImmortal(value.?);
                publish(bool, &is_built, true);
            }
            return value.?;
        }
    };
    if (threads.enabled) return if (load(bool, &Kept.is_built)) Kept.value.? else Kept.first();
    return Kept.value orelse Kept.first();
}
