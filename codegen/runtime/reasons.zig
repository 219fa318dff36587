//! Why a system call failed: its POSIX name, and the words of C's `strerror`, which the interpreter uses.

const std = @import("std");

/// A tag's name is the `reason` of an `OSError`.
pub const Reason = enum {
    eperm,
    enoent,
    eio,
    enxio,
    ebadf,
    eagain,
    enomem,
    eacces,
    ebusy,
    eexist,
    enodev,
    enotdir,
    eisdir,
    einval,
    enfile,
    emfile,
    etxtbsy,
    efbig,
    enospc,
    erofs,
    epipe,
    enametoolong,
    eloop,
    eoverflow,
    eilseq,
    enotsup,
    econnreset,
    enotconn,
    etimedout,
    estale,
    edquot,
    e2big,
    enoexec,
    echild,
    exdev,
    emlink,
    enotempty,
    enosys,
    econnrefused,
    econnaborted,
    eaddrinuse,
    eaddrnotavail,
    eafnosupport,
    enetdown,
    enetunreach,
    ehostunreach,
    enobufs,
    unknown,

    pub fn text(self: Reason) []const u8 {
        return switch (self) {
            .eperm => "Operation not permitted",
            .enoent => "No such file or directory",
            .eio => "Input/output error",
            .enxio => "No such device or address",
            .ebadf => "Bad file descriptor",
            .eagain => "Resource temporarily unavailable",
            .enomem => "Cannot allocate memory",
            .eacces => "Permission denied",
            .ebusy => "Device or resource busy",
            .eexist => "File exists",
            .enodev => "No such device",
            .enotdir => "Not a directory",
            .eisdir => "Is a directory",
            .einval => "Invalid argument",
            .enfile => "Too many open files in system",
            .emfile => "Too many open files",
            .etxtbsy => "Text file busy",
            .efbig => "File too large",
            .enospc => "No space left on device",
            .erofs => "Read-only file system",
            .epipe => "Broken pipe",
            .enametoolong => "File name too long",
            .eloop => "Too many levels of symbolic links",
            .eoverflow => "Value too large for defined data type",
            .eilseq => "Invalid or incomplete multibyte or wide character",
            .enotsup => "Operation not supported",
            .econnreset => "Connection reset by peer",
            .enotconn => "Transport endpoint is not connected",
            .etimedout => "Connection timed out",
            .estale => "Stale file handle",
            .edquot => "Disk quota exceeded",
            .e2big => "Argument list too long",
            .enoexec => "Exec format error",
            .echild => "No child processes",
            .exdev => "Invalid cross-device link",
            .emlink => "Too many links",
            .enotempty => "Directory not empty",
            .enosys => "Function not implemented",
            .econnrefused => "Connection refused",
            .econnaborted => "Software caused connection abort",
            .eaddrinuse => "Address already in use",
            .eaddrnotavail => "Cannot assign requested address",
            .eafnosupport => "Address family not supported by protocol",
            .enetdown => "Network is down",
            .enetunreach => "Network is unreachable",
            .ehostunreach => "No route to host",
            .enobufs => "No buffer space available",
            .unknown => "Unknown error",
        };
    }

    /// As `text`, for the causes of a failed write alone. Every program can print, and need not hold the others' words.
    pub fn textOfWrite(self: Reason) []const u8 {
        const causes = .{ .eperm, .eio, .enxio, .ebadf, .einval, .efbig, .enospc, .econnreset, .enotconn, .etimedout, .estale, .edquot };
        inline for (causes) |cause| if (self == cause) return comptime text(cause);
        return comptime text(.unknown);
    }
};

/// The `errno` of each reason but the last, in order. A `switch` would put a kilobyte of jump table in every program.
const codes = table: {
    @setEvalBranchQuota(10_000);
    var found: [@backingInt(Reason.unknown)]std.posix.E = undefined;
    for (&found, 0..) |*code, index| {
        const reason: Reason = @fromBackingInt(index);
        var buffer: [16]u8 = undefined;
        code.* = if (reason == .enotsup) .OPNOTSUPP else @field(std.posix.E, std.ascii.upperString(&buffer, @tagName(reason)[1..]));
    }
    break :table found;
};

pub fn ofErrno(code: std.posix.E) Reason {
    if (@import("builtin").os.tag == .wasi and code == .NOTCAPABLE) return .eacces;
    var index: u8 = 0;
    // LLVM would unroll a plain search back into the jump table.
    while (index < codes.len and @as(*const volatile std.posix.E, &codes[index]).* != code) index += 1;
    return @fromBackingInt(@intCast(index));
}

/// For Windows and WASI, where the runtime goes through `std.Io`.
pub fn ofError(cause: anyerror) Reason {
    return switch (cause) {
        error.FileNotFound, error.NetworkNotFound => .enoent,
        error.AccessDenied => .eacces,
        error.PermissionDenied => .eperm,
        error.IsDir => .eisdir,
        error.NotDir => .enotdir,
        error.PathAlreadyExists => .eexist,
        error.DirNotEmpty => .enotempty,
        error.NotLink, error.BadPathName, error.InvalidBatchScriptArg => .einval,
        error.NoSpaceLeft => .enospc,
        error.DiskQuota => .edquot,
        error.FileTooBig => .efbig,
        error.ReadOnlyFileSystem => .erofs,
        error.CrossDevice => .exdev,
        error.FileBusy, error.DeviceBusy, error.PipeBusy, error.LockViolation => .ebusy,
        error.NameTooLong => .enametoolong,
        error.SymLinkLoop => .eloop,
        error.BrokenPipe => .epipe,
        error.InputOutput => .eio,
        error.NotOpenForReading, error.NotOpenForWriting => .ebadf,
        error.InvalidExe => .enoexec,
        error.OutOfMemory, error.SystemResources => .enomem,
        error.ProcessFdQuotaExceeded => .emfile,
        error.SystemFdQuotaExceeded => .enfile,
        error.OperationUnsupported => .enotsup,
        else => .unknown,
    };
}
