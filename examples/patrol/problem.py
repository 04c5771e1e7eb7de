from cooproute.model.problem import Problem


class PatrolProblem(Problem):
    _family = "patrol"

    def __init__(self, posts, stride):
        self.name, self.posts, self.stride = posts.name, posts, stride

    def _task_count(self):
        return len(self.posts.ids) - 1

    def _distance_rule(self):
        return f"steps of {self.stride}"

    def _identity(self):
        values, arrays = self.posts._identity()
        return [*values, "patrol", self.stride], arrays
