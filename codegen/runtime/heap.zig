//! The allocator. Small objects live in pages that each hold one size.
//!
//! Each page has its own free list, and one that empties is laid out afresh. So a structure that is built in one go
//! lies together in memory, however its predecessors were freed.

const std = @import("std");
const builtin = @import("builtin");
const process = @import("process.zig");
const stack = @import("stack.zig");

pub const backing = if (builtin.cpu.arch.isWasm()) std.heap.wasm_allocator else std.heap.smp_allocator;
pub const counts_objects = builtin.mode == .debug;
pub var live_objects: usize = 0;

const granule = 8;
const largest_class = 4000;
const page_size = 1 << 15;
const chunk_size = 1 << 21;

const Free = struct { next: ?*Free };

const Page = struct {
    free: ?*Free,
    /// The blocks that are not on `free`: in use, or handed to `ready`.
    taken: u32,
    class: u32,
    previous: ?*Page,
    next: ?*Page,

    const header = 32;

    fn of(object: *anyopaque) *Page {
        return @ptrFromInt(@intFromPtr(object) & ~@as(usize, page_size - 1));
    }
};

const classes = largest_class / granule + 1;
var ready: [classes]?*Free = @splat(null);
/// The pages with a free block, oldest first: those have had the longest to gather more.
var partial_pages: [classes]struct { first: ?*Page = null, last: ?*Page = null } = @splat(.{});
var empty: ?*Page = null;
var chunk_next: usize = 0;
var chunk_end: usize = 0;

pub fn outOfMemory() noreturn {
    process.panic("out of memory", process.nowhere);
}

/// Call this after the system has refused memory, then ask again.
pub fn makeRoom() void {
    if (!stack.shrink()) outOfMemory();
}

fn obtain(source: std.mem.Allocator, size: usize, alignment: std.mem.Alignment) [*]u8 {
    while (true) : (makeRoom()) return source.rawAlloc(size, alignment, 0) orelse continue;
}

/// A temporary array, which the caller frees with `backing`.
pub fn scratch(comptime T: type, count: usize) []T {
    while (true) : (makeRoom()) return backing.alloc(T, count) catch continue;
}

pub fn classOf(size: usize) usize {
    return (size + granule - 1) / granule;
}

pub fn allocate(size: usize) *align(granule) anyopaque {
    if (counts_objects) live_objects += 1;
    if (size > largest_class) return allocateLarge(size);
    const class = (size + granule - 1) / granule;
    const block = ready[class] orelse refill(class);
    ready[class] = block.next;
    return @ptrCast(@alignCast(block));
}

pub inline fn create(comptime T: type) *T {
    return @ptrCast(allocate(@sizeOf(T)));
}

pub fn free(object: *anyopaque, size: usize) void {
    if (counts_objects) live_objects -= 1;
    if (size > largest_class) return freeLarge(object, size);
    const page = Page.of(object);
    const block: *Free = @ptrCast(@alignCast(object));
    const others = page.free;
    block.next = others;
    page.free = block;
    page.taken -= 1;
    if (others == null or page.taken == 0) updatePageLists(page);
}

noinline fn allocateLarge(size: usize) *align(granule) anyopaque {
    return @ptrCast(@alignCast(obtain(backing, size, .@"8")));
}

noinline fn freeLarge(object: *anyopaque, size: usize) void {
    backing.rawFree(@as([*]u8, @ptrCast(object))[0..size], .@"8", 0);
}

/// Moves a page that is no longer full, or is now empty, to the right list.
noinline fn updatePageLists(page: *Page) void {
    @branchHint(.cold);
    if (page.taken == 0) {
        unlinkPage(page);
        page.next = empty;
        empty = page;
        return;
    }
    const list = &partial_pages[page.class];
    page.previous = list.last;
    page.next = null;
    if (list.last) |last| last.next = page else list.first = page;
    list.last = page;
}

fn unlinkPage(page: *Page) void {
    if (page.previous) |previous| previous.next = page.next else partial_pages[page.class].first = page.next;
    if (page.next) |next| next.previous = page.previous else partial_pages[page.class].last = page.previous;
}

noinline fn refill(class: usize) *Free {
    @branchHint(.cold);
    const size = class * granule;
    const capacity: u32 = (page_size - Page.header) / @as(u32, @intCast(size));
    if (partial_pages[class].first) |page| {
        unlinkPage(page);
        defer page.free = null;
        page.taken = capacity;
        return page.free.?;
    }
    const page = freshPage();
    page.* = .{ .free = null, .taken = capacity, .class = @intCast(class), .previous = null, .next = null };
    const first = @intFromPtr(page) + Page.header;
    const last = first + (capacity - 1) * size;
    var address = first;
    while (address < last) : (address += size) @as(*Free, @ptrFromInt(address)).next = @ptrFromInt(address + size);
    @as(*Free, @ptrFromInt(last)).next = null;
    return @ptrFromInt(first);
}

fn freshPage() *Page {
    if (empty) |page| {
        empty = page.next;
        return page;
    }
    if (chunk_next == chunk_end) {
        const is_linux = builtin.os.tag == .linux;
        const alignment: std.mem.Alignment = .fromByteUnits(if (is_linux) chunk_size else page_size);
        const chunk = obtain(std.heap.page_allocator, chunk_size, alignment);
        // Huge pages save most page faults, but would cost a small program memory.
        if (is_linux and chunk_end != 0) _ = std.os.linux.madvise(chunk, chunk_size, std.os.linux.MADV.HUGEPAGE);
        chunk_next = @intFromPtr(chunk);
        chunk_end = chunk_next + chunk_size;
    }
    defer chunk_next += page_size;
    return @ptrFromInt(chunk_next);
}

test "blocks never overlap, and emptied pages serve other sizes" {
    var random: std.Random.DefaultPrng = .init(1);
    var held: [5000][]u8 = undefined;
    var high_water: usize = 0;
    for ([_]usize{ 400, 24, 200, 8, 400 }) |size| {
        for (&held) |*block| block.* = @as([*]u8, @ptrCast(allocate(size)))[0..size];
        for (held, 0..) |block, index| @memset(block, @truncate(index));
        for (0..20_000) |_| {
            const index = random.random().uintLessThan(usize, held.len);
            try std.testing.expect(std.mem.allEqual(u8, held[index], @truncate(index)));
            free(held[index].ptr, size);
            held[index] = @as([*]u8, @ptrCast(allocate(size)))[0..size];
            @memset(held[index], @truncate(index));
        }
        for (held) |block| free(block.ptr, size);
        if (high_water == 0) high_water = chunk_end;
    }
    try std.testing.expectEqual(0, live_objects);
    try std.testing.expect(empty != null and (chunk_end == high_water or chunk_end - chunk_next > chunk_size / 2));
}
