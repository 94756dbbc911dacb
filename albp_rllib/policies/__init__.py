"""Policy bundles and their ONNX networks."""
