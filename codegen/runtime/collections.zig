//! The primitives of maps, sets, vectors, list builders and boxes. Those that change one consume it, and what they put in it.

const heap = @import("heap.zig");
const inlining = @import("inlining.zig");
const memory = @import("memory.zig");
const process = @import("process.zig");
const results = @import("results.zig");
const inspect = @import("inspect.zig");
const Site = process.Site;
const String = @import("string.zig").String;

pub fn map_new(comptime R: type, _: Site) R {
    return .empty;
}

pub const set_new = map_new;
pub const vector_new = map_new;

pub fn map_size(comptime R: type, _: Site, map: anytype) callconv(inlining.small) R {
    return @intCast(map.size());
}

pub const set_size = map_size;
pub const vector_size = map_size;

pub fn map_put(comptime R: type, _: Site, map: R, key: anytype, value: anytype) callconv(inlining.always) R {
    return map.put(key, value);
}

pub fn set_put(comptime R: type, _: Site, set: R, element: anytype) callconv(inlining.always) R {
    return set.put(element, .{});
}

pub fn map_fetch(comptime R: type, _: Site, map: anytype, key: anytype) callconv(memory.inline_in_release) R {
    const entry = map.find(&key) orelse return results.atom(R, "error");
    if (comptime @typeInfo(R) != .@"union" or @typeInfo(@FieldType(R, "t_ok")) != .@"struct") return results.ok(R, memory.retained(entry.*.value));
    memory.retainPart(entry.*.value);
    return .{ .t_ok = .{ .f0 = .{}, .f1 = entry.*.value } };
}

pub fn map_vacate(comptime R: type, _: Site, map: anytype, key: anytype) callconv(inlining.always) R {
    map.vacate(key);
    return .{};
}

pub const vector_vacate = map_vacate;

pub fn map_has_key(comptime R: type, _: Site, map: anytype, key: anytype) R {
    return map.find(&key) != null;
}

pub const set_member = map_has_key;

pub fn map_delete(comptime R: type, _: Site, map: R, key: anytype) R {
    return map.delete(key);
}

pub const set_delete = map_delete;

pub fn map_to_list(comptime R: type, _: Site, map: anytype) R {
    const entries = map.sorted();
    defer heap.backing.free(entries);
    var list: R = .empty;
    var end = &list;
    for (entries) |entry| end = end.extend(results.tuple(R.Element, memory.retained(entry.key), memory.retained(entry.value)));
    return list;
}

pub fn set_to_list(comptime R: type, _: Site, set: anytype) R {
    const entries = set.sorted();
    defer heap.backing.free(entries);
    var list: R = .empty;
    var end = &list;
    for (entries) |entry| end = end.extend(memory.retained(entry.key));
    return list;
}

pub noinline fn outOfRange(index: i64, what: []const u8, size: usize, site: Site) noreturn {
    @branchHint(.cold);
    var message: String = .empty;
    message.append("index ");
    inspect.appendInteger(&message, index);
    message = message.concat(&.{ " is out of range for ", what, " of size " });
    inspect.appendInteger(&message, size);
    process.panic(message.bytes, site);
}

pub fn vector_reserve(comptime R: type, _: Site, capacity: i64) R {
    return .withCapacity(@max(capacity, 0));
}

/// The element stays the vector's.
pub fn vector_peek(comptime R: type, site: Site, vector: anytype, index: i64) callconv(inlining.always) R {
    const Vector = @TypeOf(vector);
    const place: *const R = found: {
        if (vector != .empty) if (@as(u64, @bitCast(index)) < Vector.arrayLength(vector)) break :found Vector.inArray(vector, @bitCast(index));
        break :found findInTree(site, vector, index);
    };
    return place.*;
}

noinline fn findInTree(site: Site, vector: anytype, index: i64) *const @TypeOf(vector).Element {
    @branchHint(.cold);
    return vector.at(@bitCast(index)) orelse outOfRange(index, "a vector", vector.size(), site);
}

pub fn vector_get(comptime R: type, site: Site, vector: anytype, index: i64) callconv(inlining.always) R {
    if (comptime !memory.isCounted(R)) return vector_peek(R, site, vector, index);
    return memory.retained(vector_peek(R, site, vector, index));
}

pub fn vector_set(comptime R: type, site: Site, vector: R, index: i64, element: anytype) callconv(inlining.always) R {
    if (vector != .empty) if (@as(u64, @bitCast(index)) < R.arrayLength(vector)) if (R.isWritable(vector)) {
        @branchHint(.likely);
        const place = R.inArray(vector, @bitCast(index));
        memory.releasePart(place.*);
        memory.store(place, element);
        return vector;
    };
    return setSlowly(site, vector, index, element);
}

noinline fn setSlowly(site: Site, vector: anytype, index: i64, element: @TypeOf(vector).Element) @TypeOf(vector) {
    @branchHint(.cold);
    if (@as(u64, @bitCast(index)) >= vector.size()) outOfRange(index, "a vector", vector.size(), site);
    return vector.set(@intCast(index), element);
}

pub fn vector_push(comptime R: type, _: Site, vector: R, element: anytype) callconv(inlining.always) R {
    return vector.push(element);
}

pub fn vector_concat(comptime R: type, _: Site, left: R, right: R) R {
    return left.concat(right);
}

pub fn vector_slice(comptime R: type, _: Site, vector: R, start: i64, count: i64) R {
    const first: usize = @min(@max(start, 0), vector.size());
    return vector.slice(first, first + @min(@max(count, 0), vector.size() - first));
}

pub fn vector_to_list(comptime R: type, _: Site, vector: anytype) R {
    var list: R = .empty;
    var end = &list;
    for (0..vector.size()) |index| end = end.extend(memory.retained(vector.at(index).?.*));
    return list;
}

/// A builder is a list, and the address of the tail at which its own elements end, or 0 if it has none. Copies of a
/// builder share the list: the first to push extends it, and the others then find their end taken.
/// One that has crossed threads is copied.
pub fn builder_push(comptime R: type, _: Site, builder: R, element: anytype) callconv(memory.inline_in_release) R {
    const List = @TypeOf(builder.f0);
    if (@as(?*List, @ptrFromInt(@as(usize, @intCast(builder.f1))))) |end| {
        if (!memory.isShared(&builder.f0.cell().count) and end.* == .empty) {
            return .{ .f0 = builder.f0, .f1 = @intFromPtr(end.extend(element)) };
        }
    }
    const last: List = .prepend(element, .empty);
    return .{ .f0 = copyBuilt(builder.f0, builder.f1, last), .f1 = @intFromPtr(&last.cell().tail) };
}

pub fn builder_finish(comptime R: type, _: Site, builder: anytype) R {
    const first = builder.f0.first() orelse return .empty;
    const end: *R = @ptrFromInt(@as(usize, @intCast(builder.f1)));
    return if (memory.isUnique(&first.count) and end.* == .empty) builder.f0 else copyBuilt(builder.f0, builder.f1, .empty);
}

/// Consumes a builder, and gives a copy of its elements in front of `rest`.
noinline fn copyBuilt(list: anytype, end: u64, rest: @TypeOf(list)) @TypeOf(list) {
    @branchHint(.cold);
    defer list.release();
    var copy: @TypeOf(list) = .empty;
    var place = &copy;
    var remaining = &list;
    while (@intFromPtr(remaining) != end) {
        const cell = remaining.first() orelse break;
        place = place.extend(memory.retained(cell.head));
        remaining = &cell.tail;
    }
    place.* = rest;
    return copy;
}

/// A box is a closure that is never called. One that holds a closure, as each step of a stream does, is that closure.
pub fn box(comptime R: type, _: Site, value: anytype) callconv(memory.inline_in_release) R {
    return if (@TypeOf(value) == R) value else .capturing(@TypeOf(value), &{}, value);
}

pub fn unbox(comptime R: type, _: Site, boxed: anytype) callconv(memory.inline_in_release) R {
    return if (@TypeOf(boxed) == R) boxed else boxed.take(R);
}
