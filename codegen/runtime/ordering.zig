//! Equality, order and hashes, which depend on values alone and never on how they are stored.

const std = @import("std");
const memory = @import("memory.zig");
const process = @import("process.zig");
const view = @import("view.zig");
const String = @import("string.zig").String;
const Order = std.math.Order;

/// Where to place the panic if two functions meet.
pub var site: process.Site = null;

fn isFlat(comptime T: type) bool {
    if (@typeInfo(T) != .@"struct") return @typeInfo(T) == .int;
    if (T == String) return true;
    if (T == view.Atom or @hasDecl(T, "retain")) return false;
    for (@typeInfo(T).@"struct".field_types) |Part| if (!isFlat(Part)) return false;
    return true;
}

pub fn equal(left: anytype, right: @TypeOf(left), at: process.Site) bool {
    const T = @TypeOf(left);
    if (@typeInfo(T) == .float) return left == right;
    if (T == String) return std.mem.eql(u8, left.bytes, right.bytes);
    if (T == view.Atom) return std.mem.eql(u8, left.name, right.name);
    if (comptime isFlat(T)) return compare(left, right) == .eq;
    site = at;
    return orderAny(.of(&left), .of(&right), true) == .eq;
}

pub fn compare(left: anytype, right: @TypeOf(left)) Order {
    const T = @TypeOf(left);
    if (comptime !isFlat(T)) return orderAny(.of(&left), .of(&right), false);
    if (T == String) return std.mem.order(u8, left.bytes, right.bytes);
    if (@typeInfo(T) == .int) return if (left < right) .lt else if (left > right) .gt else .eq;
    inline for (@typeInfo(T).@"struct".field_names) |name| {
        const found = compare(@field(left, name), @field(right, name));
        if (found != .eq) return found;
    }
    return .eq;
}

/// With `ieee`, as for `==`, a `nan` differs even from itself.
pub fn orderAny(first: view.Any, second: view.Any, ieee: bool) Order {
    const left = first.view();
    const right = second.view();
    if (std.meta.activeTag(left) != std.meta.activeTag(right)) return std.math.order(@backingInt(std.meta.activeTag(left)), @backingInt(std.meta.activeTag(right)));
    return switch (left) {
        .number => |number| orderNumbers(number, right.number, ieee),
        .nil => .eq,
        .boolean => |truth| std.math.order(@intFromBool(truth), @intFromBool(right.boolean)),
        .atom => |name| std.mem.order(u8, name, right.atom),
        .string => |text| std.mem.order(u8, text, right.string),
        .tuple => |items| std.math.order(items.length, right.tuple.length).differ() orelse orderItems(items, right.tuple, ieee),
        .list => |items| orderItems(items, right.list, ieee),
        .vector => |items| orderItems(items, right.vector, ieee),
        .map => |listing| orderListings(listing, right.map, ieee),
        .set => |listing| orderListings(listing, right.set, ieee),
        .record => |record| std.mem.order(u8, record.name, right.record.name).differ() orelse orderItems(record.fields, right.record.fields, ieee),
        .function => process.panic("functions cannot be compared", site),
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
    defer memory.backing.free(left);
    const right = second.sorted(second.source);
    defer memory.backing.free(right);
    for (0..@min(left.len, right.len)) |index| {
        if (orderAny(left[index][0], right[index][0], false).differ()) |found| return found;
        if (orderAny(left[index][1], right[index][1], ieee).differ()) |found| return found;
    }
    return std.math.order(left.len, right.len);
}

fn mix(state: u64, word: u64) u64 {
    const spread = (state ^ word) *% 0x9E3779B97F4A7C15;
    return spread ^ spread >> 32;
}

fn hashBytes(bytes: []const u8) u64 {
    var state: u64 = 0xCBF29CE484222325;
    for (bytes) |byte| state = (state ^ byte) *% 0x100000001B3;
    return mix(state, bytes.len);
}

pub fn hash(value: anytype) u64 {
    const T = @TypeOf(value);
    if (comptime !isFlat(T)) return hashAny(.of(&value));
    if (T == String) return hashBytes(value.bytes);
    if (@typeInfo(T) == .int) return mix(1, if (value < 0) @bitCast(@as(i64, @intCast(value))) else @intCast(value));
    var state: u64 = 0;
    inline for (@typeInfo(T).@"struct".field_names) |name| state = mix(state, hash(@field(value, name)));
    return state;
}

fn hashAny(value: view.Any) u64 {
    var state: u64 = 0;
    var items = switch (value.view()) {
        .number => |number| {
            const float = number.float orelse return mix(1, @truncate(@as(u128, @bitCast(number.integer))));
            return if (float == 0 or float != float) 0 else mix(1, @byteSwap(@as(u64, @bitCast(float))));
        },
        .nil, .function => return 0,
        .boolean => |truth| return @intFromBool(truth),
        .atom, .string => |bytes| return hashBytes(bytes),
        .tuple, .list, .vector => |items| items,
        .record => |record| record.fields,
        .map, .set => |listing| {
            const entries = listing.sorted(listing.source);
            defer memory.backing.free(entries);
            for (entries) |entry| state = mix(mix(state, hashAny(entry[0])), hashAny(entry[1]));
            return state;
        },
    };
    while (items.next()) |item| state = mix(state +% 1, hashAny(item));
    return state;
}
