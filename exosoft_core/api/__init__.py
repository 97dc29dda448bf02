"""What `import exosoft_core` offers."""
