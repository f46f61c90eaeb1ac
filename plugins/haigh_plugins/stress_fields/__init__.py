"""How the tensors of an FE result become the load case of each node."""

from collections.abc import Mapping, Sequence

from haigh import hookimpl
from haigh.plugin import Calculation, DamageRule, DataFolder, NodeLoads, Reduction, Scanner, TakesLoad, Vary
from haigh_plugins.stress_fields.loading import Loading, as_rotating, history_as_axial


class StressField(Reduction):
    def loading(self, reduction: str, load_type: str | None, takes: TakesLoad) -> NodeLoads:
        return Loading(reduction, load_type, takes({"torsion": {"mean": "1 MPa"}}))

    def scanner(self, calculations: Sequence[Calculation], rule: DamageRule, folder: DataFolder) -> Scanner:
        from haigh_plugins.stress_fields.scanning import first_scanner

        return first_scanner(calculations, rule, folder)

    def worst_cases_of_histories(self, load_type: str | None) -> Mapping[str, Vary]:
        return {} if load_type else {"field_axial": history_as_axial, "field_whole_rim": as_rotating}


@hookimpl
def haigh_reductions() -> list[Reduction]:
    return [StressField("stress_field", "Von Mises or principal stresses of an FE result")]
