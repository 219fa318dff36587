"""The daemon: one workspace, kept in step with the disk, that answers requests over a socket."""
