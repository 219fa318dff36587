//! Builds a constant's value from the rows that the compiler wrote for it, in `codegen/zig/tables.py`.
//!
//! The numbers are decimal, with a space after each. First comes the count of rows of each type. A row is the index
//! of its type, what its form needs, and the indices of the earlier rows that are its parts.

const std = @import("std");
const cells = @import("cells.zig");
const heap = @import("heap.zig");
const memory = @import("memory.zig");
const results = @import("results.zig");
const view = @import("view.zig");

pub const Form = enum { singleton, boolean, number, string, atom, sealed, fields, member, list, vector, set, map };
pub const RowType = struct { form: Form, T: type };

/// Every row keeps a reference for ever, so no part of the value is updated in place or freed.
pub fn read(comptime R: type, comptime types: []const RowType, numbers: []const u8, texts: []const u8) R {
    @setEvalBranchQuota(1 << 30);
    var reader: Reader = .{ .numbers = numbers.ptr, .texts = texts };
    var rows: usize = 0;
    var size: usize = 1;
    inline for (types) |row| {
        const count = reader.index();
        rows += count;
        size += count * @sizeOf(row.T);
    }
    reader.offsets = heap.scratch(usize, rows);
    defer heap.backing.free(reader.offsets);
    reader.values = heap.scratch(u8, size);
    defer heap.backing.free(reader.values);
    var end: usize = 0;
    for (reader.offsets) |*offset| {
        offset.* = end;
        const which = reader.index();
        inline for (types, 0..) |row, index| if (index == which) {
            reader.slot(row.T, end).* = build(&reader, row.form, row.T);
            if (row.form == .vector) reader.slot(row.T, end).*.completeConstant();
            end += @sizeOf(row.T);
        };
    }
    return reader.slot(R, reader.offsets[rows - 1]).*;
}

const Reader = struct {
    numbers: [*]const u8,
    texts: []const u8,
    /// Where each row's value lies in `values`.
    offsets: []usize = &.{},
    values: []u8 = &.{},

    fn number(self: *Reader) u64 {
        var found: u64 = 0;
        while (self.numbers[0] != ' ') : (self.numbers += 1) found = found * 10 + (self.numbers[0] - '0');
        self.numbers += 1;
        return found;
    }

    fn index(self: *Reader) usize {
        return @intCast(self.number());
    }

    fn text(self: *Reader) []const u8 {
        const found = self.texts[0..self.index()];
        self.texts = self.texts[found.len..];
        return found;
    }

    fn slot(self: *Reader, comptime T: type, offset: usize) *align(1) T {
        return @ptrCast(self.values.ptr + offset);
    }

    fn part(self: *Reader, comptime T: type) T {
        return memory.retained(self.slot(T, self.offsets[self.index()]).*);
    }
};

/// Makes one value. `reader` gives its numbers, its text, and a reference to each of its parts.
pub fn build(reader: anytype, comptime form: Form, comptime T: type) T {
    @setEvalBranchQuota(1 << 30);
    switch (form) {
        .singleton => return .{},
        .boolean => return reader.number() != 0,
        .number => return @bitCast(@as(@Int(.unsigned, @bitSizeOf(T)), @truncate(reader.number()))),
        .string => return .copy(reader.text()),
        .atom => return .{ .name = reader.text() },
        .sealed => return reader.part(T),
        .fields => {
            const Fields = if (comptime cells.isBoxed(T)) T.Cell else T;
            var fields: Fields = undefined;
            _ = &fields;
            if (comptime cells.isBoxed(T)) fields.count = 1;
            inline for (comptime view.fieldsOf(Fields)) |name| @field(fields, name) = reader.part(@FieldType(Fields, name));
            return if (comptime cells.isBoxed(T)) .make(fields) else fields;
        },
        .member => {
            const Members = cells.MembersOf(T);
            const which = reader.index();
            inline for (@typeInfo(Members).@"union".field_names, 0..) |name, position| {
                if (position == which) return results.member(T, name, reader.part(@FieldType(Members, name)));
            }
            unreachable;
        },
        .list => {
            if (reader.index() == 0) return .empty;
            const head = reader.part(T.Element);
            return .prepend(head, reader.part(T));
        },
        .vector => {
            const size = reader.index();
            var vector: T = .withCapacity(size);
            for (0..size) |_| vector = vector.push(reader.part(T.Element));
            return vector;
        },
        .set, .map => {
            var map: T = .empty;
            for (0..reader.index() / if (form == .map) 2 else 1) |_| {
                const key = reader.part(@FieldType(T.Entry, "key"));
                map = map.put(key, if (form == .map) reader.part(@FieldType(T.Entry, "value")) else .{});
            }
            return map;
        },
    }
}
