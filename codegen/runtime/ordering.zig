//! Equality, order and hashes, which depend on values alone and never on how they are stored.

const std = @import("std");
const cells = @import("cells.zig");
const heap = @import("heap.zig");
const inlining = @import("inlining.zig");
const process = @import("process.zig");
const view = @import("view.zig");
const Bytes = @import("string.zig").Bytes;
const String = @import("string.zig").String;
const Order = std.math.Order;

/// The site to report if two functions are compared, which panics.
inline fn site() *process.Site {
    return if (@import("threads.zig").enabled) &thread_site else &process_site;
}

var process_site = process.nowhere;
threadlocal var thread_site = process.nowhere;

/// How a type is walked. Whatever is `general` goes through a `View`, which is slower.
const Form = enum { nothing, integer, float, boolean, string, atom, list, box, fields, members, general };

fn formOf(comptime T: type) Form {
    if (T == String or T == Bytes) return .string;
    if (T == view.Atom) return .atom;
    return switch (@typeInfo(T)) {
        .int => .integer,
        .float => .float,
        .bool => .boolean,
        .@"union" => .members,
        .@"enum" => if (cells.isCompact(T)) .members else if (cells.isBoxed(T)) .box else if (@hasDecl(T, "prepend")) .list else .general,
        else => if (@hasDecl(T, "retain")) .general else if (@sizeOf(T) == 0) .nothing else .fields,
    };
}

/// Whether values with different tags always differ.
fn isDistinct(comptime T: type) bool {
    return @hasDecl(cells.MembersOf(T), "distinct");
}

inline fn tagOf(value: anytype) std.meta.Tag(cells.MembersOf(@TypeOf(value))) {
    return if (comptime cells.isCompact(@TypeOf(value))) value.tag() else value;
}

inline fn memberOf(value: anytype, comptime tag: anytype) @FieldType(cells.MembersOf(@TypeOf(value)), @tagName(tag)) {
    return if (comptime cells.isCompact(@TypeOf(value))) value.get(tag) else @field(value, @tagName(tag));
}

/// The fields of a tuple or struct, boxed or not.
inline fn contents(pointer: anytype) if (cells.isBoxed(@TypeOf(pointer.*))) *@TypeOf(pointer.*).Cell else @TypeOf(pointer) {
    return if (comptime cells.isBoxed(@TypeOf(pointer.*))) pointer.cell() else pointer;
}

/// `equality` is for `==`, and `identity` for the keys of maps: their result only tells `eq` from not `eq`.
const Purpose = enum { equality, identity, order };

/// Sets `site`, if a `T` may hold a function.
pub inline fn blame(comptime T: type, at: process.Site) void {
    switch (comptime formOf(T)) {
        .list, .box, .fields, .members, .general => site().* = at,
        else => {},
    }
}

pub fn equal(left: anytype, right: @TypeOf(left), at: process.Site) bool {
    blame(@TypeOf(left), at);
    return relate(left, right, .equality) == .eq;
}

pub fn isSameKey(left: anytype, right: *const @TypeOf(left.*)) callconv(inlining.small) bool {
    return switch (comptime formOf(@TypeOf(left.*))) {
        .integer => left.* == right.*,
        .string => left.*.bytes.len == right.*.bytes.len and isSameText(left.*.bytes.ptr, right.*.bytes.ptr, left.*.bytes.len),
        else => relate(left.*, right.*, .identity) == .eq,
    };
}

pub fn hashKey(key: anytype) callconv(inlining.small) u64 {
    return if (comptime formOf(@TypeOf(key.*)) == .string) hashText(key.*.bytes.ptr, key.*.bytes.len) else hash(key.*);
}

pub fn compare(left: anytype, right: @TypeOf(left)) Order {
    return relate(left, right, .order);
}

fn relate(left: anytype, right: @TypeOf(left), comptime purpose: Purpose) Order {
    @setEvalBranchQuota(1_000_000);
    switch (comptime formOf(@TypeOf(left))) {
        .nothing => return .eq,
        .integer => return if (left == right) .eq else if (purpose == .order and left < right) .lt else .gt,
        .boolean => return relate(@intFromBool(left), @intFromBool(right), purpose),
        .float => {
            if (left < right) return .lt;
            if (left > right) return .gt;
            if (left >= right) return .eq;
            return if (purpose == .equality) .gt else relate(std.math.isNan(left), std.math.isNan(right), purpose);
        },
        .string => return relateBytes(left.bytes, right.bytes, purpose),
        .atom => return relateBytes(left.name, right.name, purpose),
        // A cell is read field by field, since another thread may be changing its count.
        .box, .fields => {
            inline for (comptime view.fieldsOf(@TypeOf(contents(&left).*))) |name| {
                const found = relate(@field(contents(&left), name), @field(contents(&right), name), purpose);
                if (found != .eq) return found;
            }
            return .eq;
        },
        .list => {
            var lefts = left;
            var rights = right;
            while (lefts.first()) |one| {
                const other = rights.first() orelse return .gt;
                const found = relate(one.head, other.head, purpose);
                if (found != .eq) return found;
                lefts = one.tail;
                rights = other.tail;
            }
            return if (rights == .empty) .eq else .lt;
        },
        .members => {
            if (tagOf(left) == tagOf(right)) return switch (tagOf(left)) {
                inline else => |tag| relate(memberOf(left, tag), memberOf(right, tag), purpose),
            };
            if (comptime purpose != .order and isDistinct(@TypeOf(left))) return .gt;
        },
        .general => {},
    }
    return orderAny(.of(&left), .of(&right), purpose == .equality);
}

fn relateBytes(left: []const u8, right: []const u8, comptime purpose: Purpose) Order {
    if (purpose == .order) return std.mem.order(u8, left, right);
    return if (left.len == right.len and isSameText(left.ptr, right.ptr, left.len)) .eq else .gt;
}

/// Reads a word at a time; the last read may overlap the one before.
fn isSameText(left: [*]const u8, right: [*]const u8, size: usize) bool {
    if (size < 4) return size == 0 or shortWord(left, size) == shortWord(right, size);
    if (size <= 8) return (wordAt(u32, left) ^ wordAt(u32, right)) | (wordAt(u32, left + size - 4) ^ wordAt(u32, right + size - 4)) == 0;
    if (left == right) return true;
    if (size > 64) return std.mem.eql(u8, left[0..size], right[0..size]);
    var offset: usize = 0;
    while (offset + 8 < size) : (offset += 8) if (wordAt(u64, left + offset) != wordAt(u64, right + offset)) return false;
    return wordAt(u64, left + size - 8) == wordAt(u64, right + size - 8);
}

/// With `ieee`, as for `==`, a `nan` differs even from itself.
fn orderAny(first: view.Any, second: view.Any, ieee: bool) Order {
    const left = first.view();
    const right = second.view();
    if (std.meta.activeTag(left) != std.meta.activeTag(right)) return std.math.order(@backingInt(std.meta.activeTag(left)), @backingInt(std.meta.activeTag(right)));
    return switch (left) {
        .number => |number| orderNumbers(number, right.number, ieee),
        .nil => .eq,
        .boolean => |truth| std.math.order(@intFromBool(truth), @intFromBool(right.boolean)),
        .atom => |name| std.mem.order(u8, name, right.atom),
        .string => |text| std.mem.order(u8, text, right.string),
        .bytes => |bytes| std.mem.order(u8, bytes, right.bytes),
        .tuple => |items| std.math.order(items.length, right.tuple.length).differ() orelse orderItems(items, right.tuple, ieee),
        .list => |items| orderItems(items, right.list, ieee),
        .vector => |items| orderItems(items, right.vector, ieee),
        .map => |listing| orderListings(listing, right.map, ieee),
        .set => |listing| orderListings(listing, right.set, ieee),
        .record => |record| std.mem.order(u8, record.name, right.record.name).differ() orelse
            std.mem.order(u8, record.module, right.record.module).differ() orelse
            orderItems(record.fields, right.record.fields, ieee),
        .function => process.panic("functions cannot be compared", site().*),
    };
}

fn orderNumbers(left: view.Number, right: view.Number, ieee: bool) Order {
    const by_value = if (left.float == null and right.float == null) std.math.order(left.integer, right.integer) else floats: {
        const a: f128 = if (left.float) |float| float else @floatFromInt(left.integer);
        const b: f128 = if (right.float) |float| float else @floatFromInt(right.integer);
        if (a != a and ieee) return .gt;
        break :floats if (a != a or b != b) std.math.order(@intFromBool(a != a), @intFromBool(b != b)) else std.math.order(a, b);
    };
    return by_value.differ() orelse std.mem.order(u8, left.type, right.type);
}

fn orderItems(first: view.Items, second: view.Items, ieee: bool) Order {
    var left = first;
    var right = second;
    while (left.next()) |item| {
        if (orderAny(item, right.next() orelse return .gt, ieee).differ()) |found| return found;
    }
    return if (right.next() == null) .eq else .lt;
}

fn orderListings(first: view.Listing, second: view.Listing, ieee: bool) Order {
    const left = first.sorted(first.source);
    defer heap.backing.free(left);
    const right = second.sorted(second.source);
    defer heap.backing.free(right);
    for (0..@min(left.len, right.len)) |index| {
        if (orderAny(left[index][0], right[index][0], false).differ()) |found| return found;
        if (orderAny(left[index][1], right[index][1], ieee).differ()) |found| return found;
    }
    return std.math.order(left.len, right.len);
}

inline fn mix(state: u64, word: u64) u64 {
    const spread = (state ^ word) *% 0x9E3779B97F4A7C15;
    return spread ^ spread >> 32;
}

inline fn wordAt(comptime T: type, bytes: [*]const u8) u64 {
    return @as(*align(1) const T, @ptrCast(bytes)).*;
}

/// All of one, two or three bytes.
inline fn shortWord(bytes: [*]const u8, size: usize) u64 {
    return wordAt(u8, bytes) << 16 | wordAt(u8, bytes + (size >> 1)) << 8 | wordAt(u8, bytes + size - 1);
}

fn hashBytes(bytes: []const u8) u64 {
    return hashText(bytes.ptr, bytes.len);
}

fn hashText(bytes: [*]const u8, size: usize) u64 {
    var state: u64 = mix(0, size);
    if (size == 0) return state;
    if (size < 4) return mix(state, shortWord(bytes, size));
    if (size <= 8) return mix(mix(state, wordAt(u32, bytes)), wordAt(u32, bytes + size - 4));
    var offset: usize = 0;
    while (offset + 8 < size) : (offset += 8) state = mix(mix(state, wordAt(u64, bytes + offset)), 0);
    return mix(mix(state, wordAt(u64, bytes + size - 8)), 0);
}

fn hashFloat(float: f64) u64 {
    return if (float > 0 or float < 0) mix(mix(1, @bitCast(float)), 0) else 0;
}

pub fn hash(value: anytype) u64 {
    @setEvalBranchQuota(1_000_000);
    var state: u64 = 0;
    switch (comptime formOf(@TypeOf(value))) {
        .nothing => {},
        .integer => return mix(1, if (@typeInfo(@TypeOf(value)).int.signedness == .signed) @bitCast(@as(i64, value)) else value),
        .boolean => return @intFromBool(value),
        .float => return hashFloat(value),
        .string => return hashBytes(value.bytes),
        .atom => return hashBytes(value.name),
        .box, .fields => inline for (comptime view.fieldsOf(@TypeOf(contents(&value).*))) |name| {
            state = mix(state *% 31 +% 1, hash(@field(contents(&value), name)));
        },
        .list => {
            var rest = value;
            while (rest.first()) |cell| : (rest = cell.tail) state = mix(state *% 31 +% 1, hash(cell.head));
        },
        .members => return if (comptime !isDistinct(@TypeOf(value))) hashAny(.of(&value)) else switch (tagOf(value)) {
            inline else => |tag| mix(@backingInt(tag), hash(memberOf(value, tag))),
        },
        .general => return hashAny(.of(&value)),
    }
    return state;
}

fn hashAny(value: view.Any) u64 {
    var state: u64 = 0;
    var items = switch (value.view()) {
        .number => |number| {
            const float = number.float orelse return mix(1, @truncate(@as(u128, @bitCast(number.integer))));
            return hashFloat(float);
        },
        .nil, .function => return 0,
        .boolean => |truth| return @intFromBool(truth),
        .atom, .string, .bytes => |bytes| return hashBytes(bytes),
        .tuple, .list, .vector => |items| items,
        .record => |record| record.fields,
        .map, .set => |listing| {
            const entries = listing.sorted(listing.source);
            defer heap.backing.free(entries);
            for (entries) |entry| state = mix(mix(state, hashAny(entry[0])), hashAny(entry[1]));
            return state;
        },
    };
    while (items.next()) |item| state = mix(state +% 1, hashAny(item));
    return state;
}
