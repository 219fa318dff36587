//! The primitive behind `dbg`.

const std = @import("std");
const inspect = @import("inspect.zig");
const memory = @import("memory.zig");
const output = @import("output.zig");
const sites = @import("sites.zig");
const String = @import("string.zig").String;

/// The line is written in one piece, so that those of two tasks do not mix.
pub fn dbg(comptime R: type, site: sites.Site, label: String, value: R) R {
    var line = start(site, label);
    inspect.append(&line, .of(&value));
    line.append("\n");
    output.writeError(&.{line.bytes});
    line.release();
    memory.retain(value);
    return value;
}

fn start(site: sites.Site, label: String) String {
    const place = sites.find(site) orelse return String.empty.concat(&.{ label.bytes, " = " });
    return String.empty.concat(&.{ place.file, ":", std.mem.sliceTo(place.position, ':'), ": ", label.bytes, " = " });
}
