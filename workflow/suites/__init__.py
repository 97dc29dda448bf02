"""The suites that test the product itself. They use the package, which knows nothing of them."""
