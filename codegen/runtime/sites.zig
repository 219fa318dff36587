//! Where in the user's source a panic happened, or a call is made.

const root = @import("root");

/// A number that comes from a function's name, plus the site's position among those of that function.
/// Code holds no line, so moving a function does not change it; nor an address, which Zig would have to track.
pub const Site = u64;
pub const nowhere: Site = 0;

/// `position` is `LINE:COLUMN`. `caller` means something only for a call that a stack trace lists.
pub const Place = struct { file: []const u8 = "", position: []const u8 = "", caller: []const u8 = "" };

pub fn find(site: Site) ?Place {
    if (!@hasDecl(root, "site_tables") or site == nowhere) return null;
    for (root.site_tables) |table| if (findIn(table.*, site)) |place| return place;
    return null;
}

/// Each entry ends with a zero byte. It is the position of the next site, or it sets something for those that follow:
/// `/` and the next site in hexadecimal, `F` and the file, or `C` and the caller.
fn findIn(table: []const u8, site: Site) ?Place {
    var place: Place = .{};
    var next = nowhere;
    var start: usize = 0;
    for (table, 0..) |byte, end| if (byte == 0) {
        const entry = table[start..end];
        start = end + 1;
        switch (entry[0]) {
            '/' => {
                next = 0;
                for (entry[1..]) |digit| next = next << 4 | (if (digit < 'a') digit - '0' else digit - 'a' + 10);
            },
            'F' => place.file = entry[1..],
            'C' => place.caller = entry[1..],
            else => {
                place.position = entry;
                if (next == site) return place;
                next += 1;
            },
        }
    };
    return null;
}
