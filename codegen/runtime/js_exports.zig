//! Passes values between JavaScript and exported functions. `codegen/exports/bridge.js` is the other side.
//!
//! Neither direction recurses, so a value of any depth can cross.

const std = @import("std");
const code_points = @import("code_points.zig");
const heap = @import("heap.zig");
const host = @import("host.zig");
const memory = @import("memory.zig");
const output = @import("output.zig");
const process = @import("process.zig");
const tables = @import("tables.zig");
const view = @import("view.zig");
const Never = @import("runtime.zig").Never;

/// Tells the bridge that what follows on standard error is a panic's message.
pub extern "zap" fn beforePanicReport() void;

var incoming: std.ArrayList(u8) = .empty;
var outgoing: std.ArrayList(u8) = .empty;

fn addMany(comptime T: type, list: *std.ArrayList(T), count: usize) []T {
    return list.addManyAsSlice(heap.backing, count) catch heap.outOfMemory();
}

/// Begins a call, and returns the place for its arguments. An `Atom` among them points there until the call ends.
pub fn begin(size: usize) callconv(.c) [*]u8 {
    host.environment.environ = .empty;
    process.enableTraces();
    // An engine that runs out of stack gives no chance to flush.
    output.interactive = true;
    // The last call may have left the cursor in an atom's name.
    _ = code_points.Cursor.of("");
    incoming.clearRetainingCapacity();
    return addMany(u8, &incoming, size).ptr;
}

/// After a trap, this is still where the stack had got to.
pub fn stackPointer() callconv(.c) usize {
    return @frameAddress();
}

/// Builds values from rows in postfix order. A row is the index of a type and an operand, then any digits or text.
pub const Arguments = struct {
    rest: []const u8,
    operand: u32 = 0,
    /// The index in `offsets` of the value that `part` gives next.
    next_part: usize = 0,

    /// A stack of the values that are not yet part of another, and where each one starts.
    var values: std.ArrayList(u8) = .empty;
    var offsets: std.ArrayList(usize) = .empty;

    /// After this, `part` gives each argument in turn.
    pub fn read(comptime types: []const tables.RowType) Arguments {
        @setEvalBranchQuota(1 << 30);
        var self: Arguments = .{ .rest = incoming.items };
        values.clearRetainingCapacity();
        offsets.clearRetainingCapacity();
        while (self.rest.len > 0) {
            const which = self.take(u32);
            self.operand = self.take(u32);
            inline for (types, 0..) |row, position| if (position == which) self.reduce(row.form, row.T);
        }
        self.next_part = 0;
        return self;
    }

    /// Replaces the top of the stack with the value that is made of it.
    fn reduce(self: *Arguments, comptime form: tables.Form, comptime T: type) void {
        if (T == Never) unreachable;
        const count = switch (form) {
            .member => 1,
            .fields, .list, .vector, .set, .map => self.operand,
            else => 0,
        };
        const first = offsets.items.len - count;
        self.next_part = first;
        const value: T = switch (form) {
            .number => if (@typeInfo(T) == .int) @intFromFloat(self.take(f64)) else @floatCast(self.take(f64)),
            .list => self.list(T),
            else => tables.build(self, form, T),
        };
        if (count > 0) values.items.len = offsets.items[first];
        offsets.items.len = first;
        addMany(usize, &offsets, 1)[0] = values.items.len;
        @memcpy(addMany(u8, &values, @sizeOf(T)), std.mem.asBytes(&value));
    }

    fn list(self: *Arguments, comptime T: type) T {
        var made: T = .empty;
        var end = &made;
        for (0..self.operand) |_| end = end.extend(self.part(T.Element));
        return made;
    }

    fn take(self: *Arguments, comptime T: type) T {
        defer self.rest = self.rest[@sizeOf(T)..];
        return std.mem.bytesToValue(T, self.rest[0..@sizeOf(T)]);
    }

    pub fn index(self: *Arguments) usize {
        return self.operand;
    }

    pub const number = index;

    pub fn text(self: *Arguments) []const u8 {
        defer self.rest = self.rest[self.operand..];
        return self.rest[0..self.operand];
    }

    pub fn part(self: *Arguments, comptime T: type) T {
        defer self.next_part += 1;
        return std.mem.bytesToValue(T, values.items[offsets.items[self.next_part]..][0..@sizeOf(T)]);
    }
};

const Tag = enum(u8) { end, nil, false, true, integer, float, string, bytes, array, object, map, set };

/// The collections whose tags have been written, and whose contents have not.
var pending: std.ArrayList(view.View) = .empty;

/// Ends a call. It consumes the result, and returns the address of its description.
pub fn finish(result: anytype) [*]const u8 {
    defer memory.release(result);
    output.flush(); // For what C has printed.
    return describe(.of(&result));
}

fn describe(result: view.Any) [*]const u8 {
    outgoing.clearRetainingCapacity();
    writeValue(result);
    while (pending.pop()) |collection| {
        writeContents(collection);
        writeTag(.end);
    }
    return outgoing.items.ptr;
}

fn writeValue(value: view.Any) void {
    const seen = value.view();
    const tag: Tag = switch (seen) {
        .nil => return writeTag(.nil),
        .boolean => |truth| return writeTag(if (truth) .true else .false),
        .number => |number| {
            writeTag(if (number.float == null) .integer else .float);
            return write(&std.mem.toBytes(number.float orelse @as(f64, @floatFromInt(number.integer))));
        },
        .atom, .string => |text| return writeText(.string, text),
        .bytes => |bytes| return writeText(.bytes, bytes),
        .tuple, .list, .vector => .array,
        .record => .object,
        .map => .map,
        .set => .set,
        .function => unreachable,
    };
    writeTag(tag);
    addMany(view.View, &pending, 1)[0] = seen;
}

fn writeContents(collection: view.View) void {
    switch (collection) {
        .tuple, .list, .vector => |all| {
            var items = all;
            while (items.next()) |item| writeValue(item);
        },
        .record => |record| {
            var fields = record.fields;
            for (record.names) |name| {
                writeText(.string, name);
                writeValue(fields.next().?);
            }
        },
        .map, .set => |listing| {
            const entries = listing.sorted(listing.source);
            defer heap.backing.free(entries);
            for (entries) |entry| {
                writeValue(entry[0]);
                if (collection == .map) writeValue(entry[1]);
            }
        },
        else => unreachable,
    }
}

fn writeText(tag: Tag, bytes: []const u8) void {
    writeTag(tag);
    write(&std.mem.toBytes(@as(u32, bytes.len)));
    write(bytes);
}

fn writeTag(tag: Tag) void {
    write(&.{@backingInt(tag)});
}

fn write(bytes: []const u8) void {
    @memcpy(addMany(u8, &outgoing, bytes.len), bytes);
}
