//! The lines that name a panic's callers. `codegen/interpreter/stack_trace.py` writes the same ones.
//!
//! A site that recursion has put on the stack many times gets one line, with a count, where it first comes. That
//! folds mutual and irregular recursion too. Nothing is allocated, since memory may be what has run out.

const call_stack = @import("call_stack.zig");
const inspect = @import("inspect.zig");
const output = @import("output.zig");
const sites = @import("sites.zig");

const folded_from = 10;
const max_sites = 1536;

const Tally = struct { site: sites.Site = sites.nowhere, count: usize = 0 };

/// A hash table by site.
var tallies: [2048]Tally = @splat(.{});
var site_count: usize = 0;
/// For each call up to its site's `folded_from`th, the index of its tally.
var order: [8192]u16 = undefined;
var listed: usize = 0;
var left_out: usize = 0;

/// `origin` is the site of the panic itself. Only one thread may call this, once.
pub fn write(origin: sites.Site) void {
    var walker: call_stack.Walker = .start();
    // A panic in the library is blamed on the user's call, which has thus been named already.
    if (walker.next()) |first| add(first.site, first.count - @intFromBool(first.site == origin));
    while (walker.next()) |calls| add(calls.site, calls.count);
    for (order[0..listed]) |index| {
        const tally = &tallies[index];
        if (tally.count > 0) writeLine(tally.*);
        if (tally.count >= folded_from) tally.count = 0;
    }
    var digits: inspect.Digits = undefined;
    if (left_out > 0) output.report(&.{ "  and ", inspect.formatInteger(&digits, left_out), " more callers\n" });
}

fn add(site: sites.Site, count: usize) void {
    @setRuntimeSafety(false);
    var index: usize = @intCast(site % tallies.len);
    while (tallies[index].site != site and tallies[index].site != sites.nowhere) index = (index + 1) % tallies.len;
    const tally = &tallies[index];
    if (tally.count < folded_from) {
        if (site_count == max_sites or listed + folded_from > order.len) {
            left_out += count;
            return;
        }
        site_count += @intFromBool(tally.site != site);
        tally.site = site;
        for (0..@min(count, folded_from - tally.count)) |_| {
            order[listed] = @intCast(index);
            listed += 1;
        }
    }
    tally.count += count;
}

fn writeLine(tally: Tally) void {
    const place = sites.find(tally.site) orelse return;
    output.report(&.{ "  from ", place.caller, " at ", place.file, ":", place.position });
    var digits: inspect.Digits = undefined;
    if (tally.count >= folded_from) output.report(&.{ " (", inspect.formatInteger(&digits, tally.count), " times)" });
    output.report(&.{"\n"});
}
