//! A type-erased view of any value, for ordering, hashing and printing. Union tags and boxes do not show in it.

const std = @import("std");
const Closure = @import("closure.zig").Closure;
const Bytes = @import("string.zig").Bytes;
const String = @import("string.zig").String;

pub const Atom = struct { name: []const u8 };

/// A type with one value, and so no size.
pub fn Only(comptime kind: enum { nil, boolean, atom, string, number }, comptime text: []const u8) type {
    return struct {
        pub fn describe(_: *const @This()) View {
            return switch (kind) {
                .nil => .nil,
                .boolean => .{ .boolean = text[0] == 't' },
                .atom => .{ .atom = text },
                .string => .{ .string = text },
                .number => .{ .number = .{ .type = "i64", .integer = comptime std.fmt.parseInt(i128, text, 10) catch 0 } },
            };
        }
    };
}

pub fn numberName(comptime T: type) []const u8 {
    return if (T == c_longlong) "isize" else if (T == c_ulonglong) "usize" else @typeName(T);
}

pub const Number = struct { type: []const u8, integer: i128 = 0, float: ?f64 = null };

/// The tags are in the order that `compare` gives to values of different kinds.
pub const View = union(enum) {
    number: Number,
    nil,
    boolean: bool,
    atom: []const u8,
    string: []const u8,
    bytes: []const u8,
    tuple: Items,
    list: Items,
    vector: Items,
    map: Listing,
    set: Listing,
    /// `module` tells apart structs of one name from different packages.
    record: struct { name: []const u8, module: []const u8, names: []const []const u8, fields: Items },
    function,
};

pub const Items = struct {
    source: *const anyopaque,
    step: *const fn (*Items) ?Any,
    index: usize = 0,
    length: usize = 0,

    pub fn next(self: *Items) ?Any {
        return self.step(self);
    }
};

pub const Listing = struct {
    source: *const anyopaque,
    /// The entries in key order, each a key and a value. The caller frees them with `heap.backing`.
    sorted: *const fn (*const anyopaque) [][2]Any,
};

pub const Any = struct {
    pointer: *const anyopaque,
    describer: *const fn (*const anyopaque) View,

    pub fn of(pointer: anytype) Any {
        const T = @TypeOf(pointer.*);
        return .{ .pointer = if (@sizeOf(T) == 0) "" else @ptrCast(pointer), .describer = Describer(T).describe };
    }

    pub fn view(self: Any) View {
        return self.describer(self.pointer);
    }
};

pub fn cast(comptime T: type, pointer: *const anyopaque) *const T {
    return @ptrCast(@alignCast(pointer));
}

/// The names of the fields of a tuple or struct. A cell has its count before them, and a hidden one is left out.
pub fn fieldsOf(comptime T: type) []const [:0]const u8 {
    const names = @typeInfo(T).@"struct".field_names;
    return names[@intFromBool(@hasField(T, "count")) .. names.len - @intFromBool(@hasDecl(T, "hides_last_field"))];
}

fn Describer(comptime T: type) type {
    return struct {
        fn describe(pointer: *const anyopaque) View {
            @setEvalBranchQuota(1_000_000);
            const value = cast(T, pointer);
            if (T == String) return .{ .string = value.bytes };
            if (T == Bytes) return .{ .bytes = value.bytes };
            if (T == Atom) return .{ .atom = value.name };
            if (T == Closure) return .function;
            switch (@typeInfo(T)) {
                .bool => return .{ .boolean = value.* },
                .int => return .{ .number = .{ .type = comptime numberName(T), .integer = value.* } },
                .float => return .{ .number = .{ .type = comptime numberName(T), .float = value.* } },
                .@"union" => switch (value.*) {
                    inline else => |*member| return Any.of(member).view(),
                },
                else => {},
            }
            if (@hasDecl(T, "describe")) return value.describe();
            const fields: Items = .{ .source = pointer, .step = step, .length = comptime fieldsOf(T).len };
            if (@hasDecl(T, "name")) return .{ .record = .{ .name = T.name, .module = T.module, .names = T.names, .fields = fields } };
            return .{ .tuple = fields };
        }

        fn step(items: *Items) ?Any {
            @setEvalBranchQuota(1_000_000);
            items.index += 1;
            inline for (comptime fieldsOf(T), 1..) |name, number| {
                if (number == items.index) return .of(&@field(cast(T, items.source), name));
            }
            return null;
        }
    };
}
