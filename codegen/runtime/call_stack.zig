//! Finds the calls that are under way on this thread. `codegen/zig/tracing.py` writes the code that is read here.

const std = @import("std");
const builtin = @import("builtin");
const sites = @import("sites.zig");

/// An entry of the shadow stack, which is a linked list of variables on the real one.
pub const Record = struct {
    parent: ?*const Record,
    site: sites.Site = sites.nowhere,
    /// How many nested calls it stands for.
    count: u32 = 0,
    /// The frame pointer of the function that holds it, where frames are walked. A walk that C code has cut short
    /// goes on from here.
    frame: usize = 0,
};

pub threadlocal var innermost: ?*const Record = null;

/// Calls at one site, each inside the last.
pub const Calls = struct { site: sites.Site, count: usize };

/// Whether a return marker, `movabs $SITE | marker_bit, %r10`, follows each call that a trace lists.
const has_markers = builtin.zig_backend == .stage2_x86_64;
const marker_opcode = 0xBA49;
const marker_size = 10;
/// No site has this bit, so code that merely passes a site on is not taken for a marker.
const marker_bit = 1 << 63;
const page_size = 4096;

/// Gives the calls from the innermost outwards. It reads no address before the kernel has said that it can, since C
/// code may keep anything in the frame pointer.
pub const Walker = struct {
    record: ?*const Record,
    /// The next frame to read, or 0.
    frame: usize,
    readable_page: usize = 0,
    /// A signal handler has a stack of its own, which may lie above the program's. Every other step leads upwards.
    has_descended: bool = false,
    known: [64]struct { address: usize = 0, site: sites.Site = sites.nowhere } = @splat(.{}),

    pub inline fn start() Walker {
        return .{ .record = innermost, .frame = if (has_markers) @frameAddress() else 0 };
    }

    pub fn next(self: *Walker) ?Calls {
        @setRuntimeSafety(false);
        while (true) {
            if (self.record) |record| if (self.frame == 0 or self.frame == record.frame) {
                self.record = record.parent;
                self.frame = record.frame;
                if (record.count == 0) continue;
                return .{ .site = record.site, .count = record.count };
            };
            if (!has_markers or self.frame == 0) return null;
            const frame: *const extern struct { caller: usize, return_address: usize } = @ptrFromInt(self.frame);
            const is_near = frame.caller > self.frame and frame.caller / page_size == self.readable_page;
            const skips_record = if (self.record) |record| self.frame < record.frame and record.frame < frame.caller else false;
            self.frame = if (frame.caller % 16 == 0 and !skips_record and (is_near or self.mayGoTo(frame.caller))) frame.caller else 0;
            const known = &self.known[frame.return_address % self.known.len];
            if (known.address != frame.return_address) {
                known.* = .{ .address = frame.return_address, .site = markerAt(frame.return_address) };
            }
            if (known.site != sites.nowhere) return .{ .site = known.site, .count = 1 };
        }
    }

    fn mayGoTo(self: *Walker, frame: usize) bool {
        if (frame <= self.frame) {
            if (self.has_descended) return false;
            self.has_descended = true;
        }
        if (!isReadable(frame)) return false;
        self.readable_page = frame / page_size;
        return true;
    }
};

fn markerAt(address: usize) sites.Site {
    if (!isReadable(address) or !isReadable(address + marker_size - 8)) return sites.nowhere;
    const opcode: *align(1) const u16 = @ptrFromInt(address);
    const operand: *align(1) const u64 = @ptrFromInt(address + 2);
    return if (opcode.* == marker_opcode and operand.* >= marker_bit) operand.* - marker_bit else sites.nowhere;
}

/// Whether the 8 bytes there can be read. The kernel copies a signal set before it refuses an unknown action.
fn isReadable(address: usize) bool {
    const linux = std.os.linux;
    return address != 0 and linux.errno(linux.syscall4(.rt_sigprocmask, 0xFF, address, 0, 8)) == .INVAL;
}
