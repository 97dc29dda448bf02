"""The Jupiter analogue of Mede & Brandt (2017): its data, its checks, its figures and table."""
