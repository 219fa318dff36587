//! Runs jobs on a pool of threads. It grows until each job that waits or runs has a thread, and shrinks when idle.
//!
//! One worker at a time is summoned, and it summons the next if jobs remain. So a burst of short jobs starts few threads.

const std = @import("std");
const heap = @import("heap.zig");
const process = @import("process.zig");
const sharing = @import("sharing.zig");
const stack = @import("stack.zig");
const threads = @import("threads.zig");
const waiting = @import("waiting.zig");
const Closure = @import("closure.zig").Closure;
const Site = process.Site;

/// A thread takes three or four of the 65,530 memory mappings that Linux allows by default.
const most_workers = 16_000;
const too_many = "too many tasks: at most 16,000 can run or wait at once";
const refused = "too many tasks: the system refused another thread";
/// Whoever starts more jobs than this ahead of the workers waits for them.
const longest_queue = 1024;
const idle_milliseconds = 2000;

/// It guards the variables here, and each job's fields.
var lock: threads.Mutex = .{};
var queue: std.DoublyLinkedList = .{};
var queue_length: usize = 0;
var queue_has_room: waiting.Queue = .{};
var workers: usize = 0;
var idle_workers: waiting.Queue = .{};
/// A worker has been woken or started, and has yet to look at the queue.
var is_summoning = false;
var unfinished: usize = 0;

/// A call of a function that has no parameters and gives a box. One handle owns it.
pub const Job = struct {
    body: Closure,
    site: Site,
    /// Its owner can run it, so it needs no thread.
    is_optional: bool,
    result: Closure = undefined,
    state: enum { queued, running, done } = .queued,
    node: std.DoublyLinkedList.Node = .{},
    joiners: waiting.Queue = .{},
    /// Until the handle is shared, the result passes to one thread, and need not be marked.
    is_shared: bool = false,
    /// The handle has gone, so the worker frees the job.
    is_abandoned: bool = false,

    fn of(node: *std.DoublyLinkedList.Node) *Job {
        return @alignCast(@fieldParentPtr("node", node));
    }

    /// Consumes `body`. Without threads it runs now.
    pub fn start(body: Closure, need: enum { required, optional }, site: Site) *Job {
        const job = heap.create(Job);
        job.* = .{ .body = body, .site = site, .is_optional = need == .optional };
        if (!threads.enabled) {
            job.call();
            job.state = .done;
            return job;
        }
        sharing.share(body);
        waiting.taskStarted();
        lock.lock();
        while (queue_length >= longest_queue) _ = queue_has_room.wait(&lock, .after(idle_milliseconds), site);
        unfinished += 1;
        queue.append(&job.node);
        queue_length += 1;
        unlockAndSummon();
        return job;
    }

    /// Waits until the job is done. If it has not started and `may_run`, this thread runs it.
    pub fn join(job: *Job, may_run: bool, site: Site) void {
        if (!threads.enabled) return;
        lock.lock();
        defer lock.unlock();
        if (may_run and job.state == .queued) {
            job.dequeue();
            // The two now count as one. A foreign thread was not counted, and `active` never reaches zero there.
            waiting.taskStopped();
            lock.unlock();
            job.run();
        }
        while (job.state != .done) _ = job.joiners.wait(&lock, .never, site);
    }

    pub fn share(job: *Job, marker: *sharing.Marker) void {
        lock.lock();
        job.is_shared = true;
        const is_done = job.state == .done;
        lock.unlock();
        if (is_done) marker.mark(job.result);
    }

    /// The handle has gone.
    pub fn destroy(job: *Job) void {
        lock.lock();
        const is_done = job.state == .done;
        job.is_abandoned = true;
        lock.unlock();
        if (is_done) job.free();
    }

    fn free(job: *Job) void {
        job.result.release();
        heap.free(job, @sizeOf(Job));
    }

    fn call(job: *Job) void {
        const code: *const fn (Closure, Site) Closure = @ptrCast(@alignCast(job.body.header().code));
        job.result = code(job.body, job.site);
        job.body.release();
    }

    fn dequeue(job: *Job) void {
        queue.remove(&job.node);
        queue_length -= 1;
        job.state = .running;
        if (queue_length == longest_queue / 2) queue_has_room.wakeAll();
    }

    /// It returns with the lock held. The thread detaches before the job counts as finished, so that the leak check sees all.
    fn run(job: *Job) void {
        job.call();
        heap.detach();
        lock.lock();
        if (job.is_shared) {
            lock.unlock();
            sharing.share(job.result);
            lock.lock();
        }
        job.state = .done;
        job.joiners.wakeAll();
        if (job.is_abandoned) {
            lock.unlock();
            job.free();
            heap.detach();
            lock.lock();
        }
        unfinished -= 1;
    }
};

pub fn hasUnfinishedJobs() bool {
    lock.lock();
    defer lock.unlock();
    return unfinished > 0;
}

fn unlockAndSummon() void {
    if (is_summoning or queue.first == null) return lock.unlock();
    is_summoning = true;
    // The newest has the warmest stack, and the others can then time out.
    if (!idle_workers.isEmpty()) return idle_workers.unlockAndWake(&lock, .newest);
    const others = workers;
    workers += 1;
    lock.unlock();
    if (others < most_workers and stack.spawn(work, others)) return;
    lock.lock();
    workers -= 1;
    is_summoning = false;
    if (!idle_workers.isEmpty()) return unlockAndSummon();
    defer lock.unlock();
    var rest = queue.first;
    while (rest) |node| : (rest = node.next) {
        if (!Job.of(node).is_optional) process.panic(if (others < most_workers) refused else too_many, Job.of(node).site);
    }
}

fn work() void {
    waiting.role = .worker;
    lock.lock();
    is_summoning = false;
    while (true) {
        if (queue.first) |node| {
            const job = Job.of(node);
            job.dequeue();
            unlockAndSummon();
            job.run();
            waiting.taskStopped();
        } else if (idle_workers.wait(&lock, .after(idle_milliseconds), process.nowhere)) {
            is_summoning = false;
        } else if (queue.first == null) break;
    }
    workers -= 1;
    lock.unlock();
}
