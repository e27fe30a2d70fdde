"""Making models: read, acquire a grammar, fit and save. `pipelines` shows the whole way."""
