//! Integer arithmetic that panics where it would overflow.

const std = @import("std");
const inlining = @import("inlining.zig");
const process = @import("process.zig");
const Site = process.Site;

fn overflow(site: Site) noreturn {
    @branchHint(.cold);
    process.panic("integer overflow", site);
}

pub fn Checked(comptime T: type) type {
    return struct {
        const lowest = std.math.minInt(T);
        /// Other types are rare enough to stay calls.
        const convention = if (T == i64) inlining.small else .auto;

        pub fn add(left: T, right: T, site: Site) callconv(convention) T {
            const result = @addWithOverflow(left, right);
            if (result[1] != 0) overflow(site);
            return result[0];
        }

        pub fn sub(left: T, right: T, site: Site) callconv(convention) T {
            const result = @subWithOverflow(left, right);
            if (result[1] != 0) overflow(site);
            return result[0];
        }

        pub fn mul(left: T, right: T, site: Site) callconv(convention) T {
            const result = @mulWithOverflow(left, right);
            if (result[1] != 0) overflow(site);
            return result[0];
        }

        pub fn negate(value: T, site: Site) T {
            return sub(0, value, site);
        }

        pub fn div(left: T, right: T, site: Site) callconv(convention) T {
            if (right == 0) process.panic("division by zero", site);
            if (lowest < 0) if (right == -1) if (left == lowest) overflow(site);
            return @divTrunc(left, right);
        }

        pub fn rem(left: T, right: T, site: Site) callconv(convention) T {
            if (right == 0) process.panic("division by zero", site);
            if (lowest < 0) if (right == -1) return 0;
            return @rem(left, right);
        }
    };
}
