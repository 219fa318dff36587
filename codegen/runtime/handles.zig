//! Tasks, channels and sockets as Zap values. Each is a box that owns a pointer to state that changes.

const Closure = @import("closure.zig").Closure;
const Marker = @import("sharing.zig").Marker;

/// Only its box holds it, so it is never retained. `State` has `destroy`, and `share` if it holds unmarked values.
fn Owner(comptime State: type) type {
    return struct {
        state: *State,

        pub const retain = {};

        pub fn release(self: @This()) void {
            self.state.destroy();
        }

        pub fn share(self: @This(), marker: *Marker) void {
            if (@hasDecl(State, "share")) self.state.share(marker);
        }
    };
}

pub fn make(state: anytype) Closure {
    return .capturing(Owner(@TypeOf(state.*)), &{}, .{ .state = state });
}

pub fn open(comptime State: type, handle: Closure) *State {
    return handle.open(Owner(State)).state;
}

var last_number: usize = 0;

/// A number that no other handle has.
pub fn nextNumber() i64 {
    return @intCast(@atomicRmw(usize, &last_number, .Add, 1, .monotonic) + 1);
}
