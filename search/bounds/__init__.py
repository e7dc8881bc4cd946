"""The best factor with which a property can be kept: by any mechanism, or by one."""
