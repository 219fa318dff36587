//! The allocator. Small objects live in pages that each hold one size.
//!
//! Each page has its own free list, and one that empties is laid out afresh. So a structure that is built in one go
//! lies together in memory, however its predecessors were freed.
//!
//! With threads, each page belongs to a heap, which one thread at a time is attached to. A thread attaches at its first
//! need and detaches before it sleeps or ends, so there are only as many heaps as threads that ever ran at once.

const std = @import("std");
const builtin = @import("builtin");
const inlining = @import("inlining.zig");
const large_blocks = @import("large_blocks.zig");
const process = @import("process.zig");
const stack = @import("stack.zig");
const threads = @import("threads.zig");

pub const backing = if (builtin.cpu.arch.isWasm()) std.heap.wasm_allocator else std.heap.smp_allocator;
/// Whether this is a development build.
pub const counts_objects = builtin.mode == .debug or builtin.zig_backend != .stage2_llvm;
/// With threads, it lacks the changes of each that has not called `detach` since.
pub var live_objects: usize = 0;
threadlocal var unreported_objects: usize = 0;

const granule = 8;
const largest_class = 4000;
const page_size = 1 << 15;
const chunk_size = 1 << 21;
/// A heap passes any more empty pages on to the others.
const most_empty_pages = 16;

const Free = struct { next: ?*Free };

const Page = struct {
    free: ?*Free,
    /// The blocks that are not on `free`: in use, or handed to `ready`.
    taken: u32,
    class: u32,
    previous: ?*Page,
    next: ?*Page,
    owner: if (threads.enabled) *Heap else void,

    const header = if (threads.enabled) 48 else 32;

    inline fn of(object: *anyopaque) *Page {
        return @ptrFromInt(@intFromPtr(object) & ~@as(usize, page_size - 1));
    }
};

const classes = largest_class / granule + 1;
const PageList = struct { first: ?*Page = null, last: ?*Page = null };

const Heap = struct {
    ready: [classes]?*Free = @splat(null),
    /// The pages with a free block, oldest first: those have had the longest to gather more.
    partial_pages: [classes]PageList = @splat(.{}),
    // The rest serve threads.
    empty: ?*Page = null,
    empty_count: usize = 0,
    /// The blocks of its pages that other threads have freed.
    remote: ?*Free = null,
    is_attached: bool = false,
    next: ?*Heap = null,

    fn tryAttach(heap: *Heap) bool {
        return !@atomicLoad(bool, &heap.is_attached, .monotonic) and !@atomicRmw(bool, &heap.is_attached, .Xchg, true, .acquire);
    }
};

/// Without threads it is the only heap. With them it stands for none: it has no pages, so any use takes a slow path.
var initial: Heap = .{};
threadlocal var attached: *Heap = &initial;
threadlocal var last_attached: ?*Heap = null;
var all_heaps: ?*Heap = null;

/// Freed blocks of one other heap, which go to it together.
const Outbox = struct { owner: ?*Heap = null, first: ?*Free = null, last: ?*Free = null, count: usize = 0 };
const largest_outbox = 64;
threadlocal var outbox: Outbox = .{};

/// It guards the three variables after it.
var pages_lock: threads.Mutex = .{};
var empty: ?*Page = null;
var chunk_next: usize = 0;
var chunk_end: usize = 0;

inline fn current() *Heap {
    return if (threads.enabled) attached else &initial;
}

/// What this thread adds to when it allocates.
pub inline fn objectCounter() *usize {
    return if (threads.enabled) &unreported_objects else &live_objects;
}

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

pub fn allocate(size: usize) callconv(inlining.small) *align(granule) anyopaque {
    if (counts_objects) objectCounter().* +%= 1;
    if (size > largest_class) return allocateLarge(size);
    const class = (size + granule - 1) / granule;
    const first = &current().*.ready[class];
    const block: *Free = if (@intFromPtr(first.*) != 0) @ptrCast(first.*) else refill(class);
    current().*.ready[class] = block.*.next;
    return @ptrCast(@alignCast(block));
}

pub inline fn create(comptime T: type) *T {
    return @ptrCast(allocate(@sizeOf(T)));
}

pub fn free(object: *anyopaque, size: usize) callconv(inlining.small) void {
    if (counts_objects) objectCounter().* -%= 1;
    if (size > largest_class) return freeLarge(object, size);
    const block: *Free = @ptrCast(@alignCast(object));
    if (threads.enabled and Page.of(block).owner != attached) return freeRemote(block);
    freeLocal(block);
}

inline fn freeLocal(block: *Free) void {
    const page = Page.of(block);
    const others = @intFromPtr(page.*.free);
    block.*.next = @ptrFromInt(others);
    page.*.free = block;
    page.*.taken -= 1;
    if (others == 0 or page.*.taken == 0) updatePageLists(page);
}

noinline fn freeRemote(block: *Free) void {
    @branchHint(.cold);
    const owner = Page.of(block).owner;
    if (attached == &initial and owner.tryAttach()) {
        attached = owner;
        return freeLocal(block);
    }
    if (outbox.count == largest_outbox or outbox.owner != owner) sendOutbox();
    if (outbox.count == 0) outbox = .{ .owner = owner, .last = block };
    block.next = outbox.first;
    outbox.first = block;
    outbox.count += 1;
}

fn sendOutbox() void {
    if (outbox.count == 0) return;
    const remote = &outbox.owner.?.remote;
    const last = outbox.last.?;
    last.next = @atomicLoad(?*Free, remote, .monotonic);
    while (@cmpxchgWeak(?*Free, remote, last.next, outbox.first, .release, .monotonic)) |first| last.next = first;
    outbox.count = 0;
}

/// The caller has attached the heap.
fn collectRemote(heap: *Heap) void {
    if (@atomicLoad(?*Free, &heap.remote, .monotonic) == null) return;
    var rest = @atomicRmw(?*Free, &heap.remote, .Xchg, null, .acquire);
    while (rest) |block| {
        rest = block.next;
        freeLocal(block);
    }
}

/// Prefers the heap that this thread had last, which has most of its objects.
fn attach() *Heap {
    if (last_attached) |heap| if (heap.tryAttach()) return heap;
    var rest = @atomicLoad(?*Heap, &all_heaps, .acquire);
    while (rest) |heap| : (rest = heap.next) if (heap.tryAttach()) return heap;
    const heap: *Heap = @ptrCast(@alignCast(obtain(backing, @sizeOf(Heap), .of(Heap))));
    heap.* = .{ .is_attached = true };
    while (@cmpxchgWeak(?*Heap, &all_heaps, heap.next, heap, .acq_rel, .acquire)) |first| heap.next = first;
    return heap;
}

/// Lets other threads use this one's heap. Its objects stay valid, and it attaches again when it needs to.
pub fn detach() void {
    if (!threads.enabled) return;
    sendOutbox();
    if (counts_objects and unreported_objects != 0) {
        _ = @atomicRmw(usize, &live_objects, .Add, unreported_objects, .monotonic);
        unreported_objects = 0;
    }
    if (attached == &initial) return;
    last_attached = attached;
    @atomicStore(bool, &attached.is_attached, false, .release);
    attached = &initial;
}

/// Frees what waits in the heaps that no thread is using.
fn collectDetached() void {
    var rest = @atomicLoad(?*Heap, &all_heaps, .acquire);
    while (rest) |heap| : (rest = heap.next) {
        if (@atomicLoad(?*Free, &heap.remote, .monotonic) == null or !heap.tryAttach()) continue;
        collectRemote(heap);
        @atomicStore(bool, &heap.is_attached, false, .release);
    }
}

noinline fn allocateLarge(size: usize) *align(granule) anyopaque {
    return @ptrCast(@alignCast(large_blocks.take(backing, size) orelse obtain(backing, size, .@"8")));
}

noinline fn freeLarge(object: *anyopaque, size: usize) void {
    large_blocks.free(backing, object, size);
}

/// Moves a page that is no longer full, or is now empty, to the right list.
noinline fn updatePageLists(page: *Page) void {
    @branchHint(.cold);
    if (page.taken == 0) {
        unlinkPage(page);
        return keepEmpty(page);
    }
    const list = listOf(page);
    page.previous = list.last;
    page.next = null;
    if (list.last) |last| last.next = page else list.first = page;
    list.last = page;
}

inline fn listOf(page: *Page) *PageList {
    return &(if (threads.enabled) page.owner else &initial).partial_pages[page.class];
}

fn unlinkPage(page: *Page) void {
    if (page.previous) |previous| previous.next = page.next else listOf(page).first = page.next;
    if (page.next) |next| next.previous = page.previous else listOf(page).last = page.previous;
}

inline fn keepEmpty(page: *Page) void {
    if (threads.enabled and page.owner.empty_count < most_empty_pages) {
        page.next = page.owner.empty;
        page.owner.empty = page;
        page.owner.empty_count += 1;
        return;
    }
    pages_lock.lockKeepingHeap();
    defer pages_lock.unlock();
    page.next = empty;
    empty = page;
}

noinline fn refill(class: usize) *Free {
    @branchHint(.cold);
    if (threads.enabled) {
        if (attached == &initial) attached = attach();
        if (attached.ready[class]) |block| return block;
        collectRemote(attached);
    }
    const size = class * granule;
    const capacity: u32 = (page_size - Page.header) / @as(u32, @intCast(size));
    if (current().partial_pages[class].first) |page| {
        unlinkPage(page);
        defer page.free = null;
        page.taken = capacity;
        return page.free.?;
    }
    const page = freshPage();
    page.* = .{ .free = null, .taken = capacity, .class = @intCast(class), .previous = null, .next = null, .owner = if (threads.enabled) attached };
    const first = @intFromPtr(page) + Page.header;
    const last = first + (capacity - 1) * size;
    var address = first;
    while (address < last) : (address += size) @as(*Free, @ptrFromInt(address)).next = @ptrFromInt(address + size);
    @as(*Free, @ptrFromInt(last)).next = null;
    return @ptrFromInt(first);
}

fn freshPage() *Page {
    if (threads.enabled) if (attached.empty) |page| {
        attached.empty = page.next;
        attached.empty_count -= 1;
        return page;
    };
    pages_lock.lockKeepingHeap();
    defer pages_lock.unlock();
    if (threads.enabled and empty == null and chunk_next == chunk_end) {
        pages_lock.unlock();
        collectDetached();
        pages_lock.lockKeepingHeap();
    }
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
