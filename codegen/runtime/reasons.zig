//! Why a system call failed, in the words of C's `strerror`, which the interpreter uses.

const std = @import("std");

pub fn ofErrno(code: std.posix.E) []const u8 {
    return switch (code) {
        .PERM => "Operation not permitted",
        .NOENT => "No such file or directory",
        .IO => "Input/output error",
        .NXIO => "No such device or address",
        .BADF => "Bad file descriptor",
        .AGAIN => "Resource temporarily unavailable",
        .NOMEM => "Cannot allocate memory",
        .ACCES => "Permission denied",
        .BUSY => "Device or resource busy",
        .EXIST => "File exists",
        .NODEV => "No such device",
        .NOTDIR => "Not a directory",
        .ISDIR => "Is a directory",
        .INVAL => "Invalid argument",
        .NFILE => "Too many open files in system",
        .MFILE => "Too many open files",
        .TXTBSY => "Text file busy",
        .FBIG => "File too large",
        .NOSPC => "No space left on device",
        .ROFS => "Read-only file system",
        .PIPE => "Broken pipe",
        .NAMETOOLONG => "File name too long",
        .LOOP => "Too many levels of symbolic links",
        .OVERFLOW => "Value too large for defined data type",
        .ILSEQ => "Invalid or incomplete multibyte or wide character",
        .OPNOTSUPP => "Operation not supported",
        .CONNRESET => "Connection reset by peer",
        .NOTCONN => "Transport endpoint is not connected",
        .TIMEDOUT => "Connection timed out",
        .STALE => "Stale file handle",
        .DQUOT => "Disk quota exceeded",
        else => "Unknown error",
    };
}

/// For Windows and WASI, where the runtime goes through `std.Io`.
pub fn ofError(cause: anyerror) []const u8 {
    return switch (cause) {
        error.FileNotFound => "No such file or directory",
        error.AccessDenied => "Permission denied",
        error.PermissionDenied => "Operation not permitted",
        error.IsDir => "Is a directory",
        error.NotDir => "Not a directory",
        error.NoSpaceLeft => "No space left on device",
        error.NameTooLong => "File name too long",
        error.SymLinkLoop => "Too many levels of symbolic links",
        error.BrokenPipe => "Broken pipe",
        error.InputOutput => "Input/output error",
        else => @errorName(cause),
    };
}
