"""Each module measures one section of docs/benchmarks.md, and has a function `measure`."""
