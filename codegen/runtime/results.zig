//! Making the tuples and unions that primitives return, whose types the generated code declares.

const String = @import("string.zig").String;

pub fn tuple(comptime T: type, first: anytype, second: anytype) T {
    return if (@hasDecl(T, "Fields")) .make(.{ .f0 = first, .f1 = second }) else .{ .f0 = first, .f1 = second };
}

fn tagged(comptime R: type, comptime tag: []const u8, payload: anytype) R {
    const T = @FieldType(R, "t_" ++ tag);
    const Tag = @FieldType(if (@hasDecl(T, "Fields")) T.Fields else T, "f0");
    return @unionInit(R, "t_" ++ tag, tuple(T, Tag{}, payload));
}

pub fn ok(comptime R: type, payload: anytype) R {
    return tagged(R, "ok", payload);
}

pub fn failure(comptime R: type, message: []const []const u8) R {
    return tagged(R, "error", String.empty.concat(message));
}

pub fn atom(comptime R: type, comptime name: []const u8) R {
    return @unionInit(R, "a_" ++ name, .{});
}
