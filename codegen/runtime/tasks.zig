//! The primitives of `Task`.

const std = @import("std");
const handles = @import("handles.zig");
const heap = @import("heap.zig");
const memory = @import("memory.zig");
const sharing = @import("sharing.zig");
const stack = @import("stack.zig");
const threads = @import("threads.zig");
const waiting = @import("waiting.zig");
const Closure = @import("closure.zig").Closure;
const Job = @import("scheduler.zig").Job;
const Site = @import("process.zig").Site;

/// Each thread of a `map` takes about this many batches, so that uneven work still ends together.
const batches_per_thread = 64;
/// A `map` inside others adds no thread once there are this many for each core.
const most_helpers_per_core = 4;

var known_cores: usize = 0;
var busy_helpers: usize = 0;

pub fn handle_number(comptime R: type, _: Site) R {
    return handles.nextNumber();
}

/// Consumes `body`.
pub fn task_start(comptime R: type, site: Site, body: Closure) R {
    return handles.make(Job.start(body, .required, site));
}

pub fn task_await(comptime R: type, site: Site, handle: Closure) R {
    const job = handles.open(Job, handle);
    // A tree of tasks that await their children then needs few threads.
    job.join(waiting.role == .worker and stack.isNearlyUnused(), site);
    return memory.retained(job.result);
}

/// Consumes the list. The results need no marks: once a helper has ended, only they refer to what it made.
pub fn task_map(comptime R: type, site: Site, list: anytype, function: Closure) R {
    var size: usize = 0;
    var rest = list;
    while (rest.first()) |cell| : (rest = cell.tail) size += 1;
    const helpers = heap.scratch(*Job, reserveHelpers(size -| 1));
    defer heap.backing.free(helpers);

    const Work = Mapping(@TypeOf(list).Element, R.Element);
    var work: Work = .{
        .function = function,
        .items = heap.scratch(@TypeOf(list).Element, size),
        .results = heap.scratch(R.Element, size),
        .batch = @max(1, size / (helpers.len + 1) / batches_per_thread),
    };
    defer heap.backing.free(work.items);
    defer heap.backing.free(work.results);
    rest = list;
    for (work.items) |*item| {
        item.* = memory.retained(rest.cell().head);
        rest = rest.cell().tail;
    }
    list.release();

    if (helpers.len > 0) {
        sharing.share(function);
        for (work.items) |item| sharing.handOver(item);
    }
    for (helpers) |*helper| helper.* = .start(.capturing(*Work, &Work.help, &work), .optional, site);
    work.run(site);
    for (helpers) |helper| {
        helper.join(true, site);
        helper.destroy();
    }
    return .prependAll(work.results, .empty);
}

fn Mapping(comptime Item: type, comptime Result: type) type {
    return struct {
        function: Closure,
        items: []Item,
        results: []Result,
        batch: usize,
        next: usize = 0,

        fn run(work: *@This(), site: Site) void {
            const code: *const fn (Closure, Item, Site) Result = @ptrCast(@alignCast(work.function.header().code));
            while (true) {
                const first = @atomicRmw(usize, &work.next, .Add, work.batch, .monotonic);
                if (first >= work.items.len) return;
                for (first..@min(first + work.batch, work.items.len)) |index| {
                    work.results[index] = code(work.function, work.items[index], site);
                }
            }
        }

        fn help(closure: Closure, site: Site) Closure {
            closure.open(*@This()).*.run(site);
            _ = @atomicRmw(usize, &busy_helpers, .Sub, 1, .monotonic);
            return .bare(&{});
        }
    };
}

fn reserveHelpers(most: usize) usize {
    if (!threads.enabled) return 0;
    var cores = @atomicLoad(usize, &known_cores, .monotonic);
    if (cores == 0) {
        cores = std.Thread.getCpuCount() catch 1;
        @atomicStore(usize, &known_cores, cores, .monotonic);
    }
    const count = @min(most, cores - 1, cores * most_helpers_per_core -| @atomicLoad(usize, &busy_helpers, .monotonic));
    _ = @atomicRmw(usize, &busy_helpers, .Add, count, .monotonic);
    return count;
}
