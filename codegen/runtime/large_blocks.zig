//! Keeps the last large block of each order of size that was freed. The system would have to map and clear a new one,
//! which costs more than filling it, and a loop that builds a long vector or string asks for the same sizes again.

const std = @import("std");
const threads = @import("threads.zig");

/// Less than twice the largest is kept in all.
const smallest_bits = 15;
const largest_bits = 22;

/// The start of a block that is kept.
const Kept = struct { size: usize };
var kept: [largest_bits - smallest_bits]?*Kept = @splat(null);

/// Puts a block in the place for its size, or nothing if `block` is null. Returns what was there.
fn exchange(size: usize, block: ?*Kept) ?*Kept {
    const place = &kept[std.math.log2_int(usize, size) - smallest_bits];
    if (threads.enabled) return @atomicRmw(?*Kept, place, .Xchg, block, .acq_rel);
    defer place.* = block;
    return place.*;
}

fn isKept(size: usize) bool {
    return size >= 1 << smallest_bits and size < 1 << largest_bits;
}

fn giveBack(source: std.mem.Allocator, block: *anyopaque, size: usize) void {
    source.rawFree(@as([*]u8, @ptrCast(block))[0..size], .@"8", 0);
}

pub fn take(source: std.mem.Allocator, size: usize) ?[*]u8 {
    const block = (if (isKept(size)) exchange(size, null) else null) orelse return null;
    if (block.size == size) return @ptrCast(block);
    giveBack(source, block, block.size);
    return null;
}

pub fn free(source: std.mem.Allocator, object: *anyopaque, size: usize) void {
    if (!isKept(size)) return giveBack(source, object, size);
    const block: *Kept = @ptrCast(@alignCast(object));
    block.size = size;
    if (exchange(size, block)) |older| giveBack(source, older, older.size);
}
