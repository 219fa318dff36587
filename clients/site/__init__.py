"""The static site of `zap doc --html`."""
