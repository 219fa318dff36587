//! Empties a slot of a collection that is about to be overwritten, so that the old value can be changed in place.

const cells = @import("cells.zig");
const memory = @import("memory.zig");

/// Releases what the place owns, and leaves a value that is fit only to be released. A box has no such value, and stays.
pub fn vacate(place: anytype) void {
    @setEvalBranchQuota(1_000_000);
    const T = @TypeOf(place.*);
    if (comptime !memory.isCounted(T) or cells.isBoxed(T)) return;
    if (comptime cells.isCompact(T)) {
        place.release();
        place.* = @fromBackingInt(0);
    } else if (@hasDecl(T, "empty") or @typeInfo(T) == .@"enum" and @hasField(T, "empty")) {
        place.release();
        place.* = .empty;
    } else if (@typeInfo(T) == .@"union") switch (place.*) {
        inline else => |*member| if (comptime memory.isCounted(@TypeOf(member.*))) vacate(member),
    } else if (@typeInfo(T) == .@"struct" and !@hasDecl(T, "retain")) {
        inline for (@typeInfo(T).@"struct".field_names) |name| {
            if (comptime memory.isCounted(@FieldType(T, name))) vacate(&@field(place, name));
        }
    }
}
