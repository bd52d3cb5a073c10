"""Samplers and an enumerator that set a formula's variables one by one."""
