//! Sorts a list through an array, since merging linked cells misses the cache at almost every step.

const heap = @import("heap.zig");
const memory = @import("memory.zig");
const ordering = @import("ordering.zig");
const Site = @import("process.zig").Site;

const max_insertion_sort = 6;

/// Consumes the list, and reuses its cells up to the first that is shared. Equal elements keep their order.
pub fn list_sort(comptime R: type, site: Site, list: R) R {
    if (@sizeOf(R.Element) == 0) return list;
    var size: usize = 0;
    var rest = list;
    while (rest.first()) |cell| : (rest = cell.tail) size += 1;
    if (size < 2) return list;

    const buffer = heap.scratch(R.Element, size + size / 2);
    defer heap.backing.free(buffer);
    var sorted = list;
    var shared = &sorted;
    var owned: usize = 0;
    while (shared.first()) |cell| : (owned += 1) {
        if (!memory.isUnique(&cell.count)) break;
        buffer[owned] = cell.head;
        shared = &cell.tail;
    }
    rest = shared.*;
    for (buffer[owned..size]) |*element| {
        element.* = memory.retained(rest.cell().head);
        rest = rest.cell().tail;
    }
    shared.release();

    ordering.blame(R.Element, site);
    mergeSort(R.Element, buffer[0..size], buffer[size..]);

    shared.* = .prependAll(buffer[owned..size], .empty);
    rest = sorted;
    for (buffer[0..owned]) |element| {
        memory.store(&rest.cell().head, element);
        rest = rest.cell().tail;
    }
    return sorted;
}

inline fn isBefore(left: anytype, right: @TypeOf(left)) bool {
    return if (@typeInfo(@TypeOf(left)) == .int) left < right else ordering.compare(left, right) == .lt;
}

/// `spare` has room for half of the items.
fn mergeSort(comptime T: type, items: []T, spare: []T) void {
    if (items.len <= max_insertion_sort) return insertionSort(T, items);
    const middle = items.len / 2;
    mergeSort(T, items[0..middle], spare);
    mergeSort(T, items[middle..], spare);
    if (!isBefore(items[middle], items[middle - 1])) return;

    @memcpy(spare[0..middle], items[0..middle]);
    var left: usize = 0;
    var right = middle;
    while (left < middle and right < items.len) {
        // There is no branch on the outcome, which the processor could not predict.
        const takes_right = isBefore(items[right], spare[left]);
        items[left + right - middle] = if (takes_right) items[right] else spare[left];
        right += @intFromBool(takes_right);
        left += @intFromBool(!takes_right);
    }
    @memcpy(items[left + right - middle .. right], spare[left..middle]);
}

fn insertionSort(comptime T: type, items: []T) void {
    for (1..items.len) |next| {
        const item = items[next];
        var at = next;
        while (at > 0 and isBefore(item, items[at - 1])) : (at -= 1) items[at] = items[at - 1];
        items[at] = item;
    }
}
