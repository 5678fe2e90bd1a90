"""What each browser tab holds, what a user can do to it, and the workers that compute for it."""
