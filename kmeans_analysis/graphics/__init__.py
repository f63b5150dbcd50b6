"""Pictures of finished fits. Nothing here fits anything."""
