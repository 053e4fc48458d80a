"""The kit that any page uses: controls, jobs, boards, uploads and routes. docs/architecture.md shows how."""
