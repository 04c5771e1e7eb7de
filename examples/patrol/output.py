from cooproute.families.shared.output import Output
from cooproute.model.numbers import counted
from cooproute.model.problem import count_tasks


class PatrolOutput(Output):
    @property
    def network(self):
        return self.problem.posts

    def headline(self):
        return [counted(count_tasks(self.problem), "post")]

    def cost_meaning(self):
        return "the longest leg"

    def tables(self, result):
        return {"posts.txt": " ".join(result.routes[0].stops)}
