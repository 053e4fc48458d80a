"""Rigid registration of point clouds by partial optimal transport."""

from potcore.registration.pipeline import register, registration_steps
from potcore.registration.result import Registration
from potcore.registration.rigid import pose_error
from potcore.registration.scene import prepare
from potcore.registration.settings import Settings

__all__ = ["Registration", "Settings", "pose_error", "prepare", "register", "registration_steps"]
