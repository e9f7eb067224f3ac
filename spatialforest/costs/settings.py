"""`[costs]`, `[harvesting]` and `[sawmilling]`. Money is Siberian dollars of the 1990s × `costs.price_index`."""

from spatialforest.core import ASSUMED, PAPER, Settings, setting

FUEL_PRICE = 0.3  # the price that hourly costs and freight rates already include


class Costs(Settings):
    """What harvesting and sawmilling share."""

    price_index: float = setting(1.0, "", "Multiplies all money under `costs`, `harvesting` and `sawmilling`.", gt=0)
    wage: float = setting(700.0, "money/year", "The pay of one worker.", PAPER, ge=0)
    labour_overhead: float = setting(0.2, "share", "Support staff, on top of wages.", PAPER, ge=0)
    tax: float = setting(0.076, "share", "Tax on costs, at harvest and again at the mill.", PAPER, ge=0)
    overhead: float = setting(0.2, "share", "General overhead, at harvest and again at the mill.", PAPER, ge=0)
    fuel_price: float = setting(
        FUEL_PRICE, "money/l", "Hourly costs and freight rates move by its difference from the default.", ASSUMED, ge=0
    )
    co2_per_litre: float = setting(2.68, "kg/l", "CO₂ from burning a litre of fuel.", ASSUMED, ge=0)

    @property
    def markup(self) -> float:
        """What tax and overhead multiply a cost by."""
        return (1 + self.tax) * (1 + self.overhead)

    @property
    def worker(self) -> float:
        """A year's cost of one worker."""
        return self.wage * (1 + self.labour_overhead) * self.price_index

    @property
    def fuel_change(self) -> float:
        """How much dearer a litre is than hourly costs and freight rates assume."""
        return (self.fuel_price - FUEL_PRICE) * self.price_index


class Harvesting(Settings):
    """Felling, forwarding and hauling."""

    days: float = setting(180.0, "days/year", "Working days.", PAPER, gt=0, le=366)
    shifts: float = setting(1.5, "", "Shifts a day, and so operators a machine.", PAPER, gt=0, le=24)
    hours: float = setting(8.0, "h", "Hours a shift.", PAPER, gt=0, le=24)

    stem_intercept: float = setting(-3.1362, "m³", "Stem volume over bark at a stock of 1 m³/ha.", PAPER)
    stem_slope: float = setting(0.7197, "m³", "The rise in stem volume with the logarithm of stock.", PAPER, ge=0)
    min_stem: float = setting(0.1, "m³", "The smallest stem over bark.", ASSUMED, gt=0)
    under_bark: float = setting(
        0.92, "share", "The part of a stem that is wood, before `bark_loss`.", PAPER, gt=0, le=1
    )
    bark_loss: float = setting(0.02, "", "Bark taken off by the square root of a stem's volume.", PAPER, ge=0)

    downtime: float = setting(0.25, "share", "The part of an hour in which a harvester stands.", PAPER, ge=0, lt=1)
    setup: float = setting(14.0, "cmin", "Time between trees.", PAPER, ge=0)
    time_per_m3: float = setting(56.0, "cmin/m³", "Time to fell and process a m³ of stem.", PAPER, gt=0)
    problem_time: float = setting(80.0, "cmin", "Extra time for a problem tree.", PAPER, ge=0)
    problem_trees: float = setting(0.2, "share", "The part of trees that are hard to cut.", ASSUMED, ge=0, le=1)
    species: float = setting(1.0, "", "Multiplies a harvester's output, for the species cut.", ASSUMED, gt=0)
    operator_factor: float = setting(1.2, "", "Multiplies the harvesters needed, for operators' skill.", PAPER, gt=0)
    forwarders: float = setting(1.5, "", "Forwarders for each harvester.", ASSUMED, ge=0)

    logging_years: float = setting(70.0, "years", "How long a mill's catchment must feed it.", PAPER, gt=0)
    landscape: float = setting(1.8, "", "The catchment's area for each unit of area that can be cut.", PAPER, gt=0)
    harvested_share: float = setting(0.8, "share", "The part of the stock that a cut takes.", ASSUMED, gt=0, le=1)

    loading: float = setting(0.05, "h/m³", "Truck time to load and unload.", ASSUMED, ge=0)
    haul_time: float = setting(0.00512, "h/m³/km", "Truck time for each km of haul.", PAPER, ge=0)
    drain: float = setting(1.0, "", "1 for drained roads, 2 for undrained.", ASSUMED, ge=0)
    relief: float = setting(1.0, "", "1 for flat land, 2 for hills.", ASSUMED, ge=0)
    road: float = setting(1.0, "", "1 for gravel roads, 2 for drained soil, 3 for undrained soil.", ASSUMED, ge=0)
    drain_time: float = setting(0.096, "h/m³", "Truck time for each point of `drain`.", PAPER, ge=0)
    relief_time: float = setting(0.112, "h/m³", "Truck time for each point of `relief`.", PAPER, ge=0)
    road_time: float = setting(0.117, "h/m³", "Truck time for each point of `road`.", PAPER, ge=0)

    harvester_hourly: float = setting(25.0, "money/h", "A harvester's fuel and materials.", ASSUMED, ge=0)
    forwarder_hourly: float = setting(18.0, "money/h", "A forwarder's fuel and materials.", ASSUMED, ge=0)
    truck_hourly: float = setting(8.0, "money/h", "A truck's fuel and materials.", ASSUMED, ge=0)
    harvester_litres: float = setting(15.0, "l/h", "A harvester's fuel.", ASSUMED, ge=0)
    forwarder_litres: float = setting(11.0, "l/h", "A forwarder's fuel.", ASSUMED, ge=0)
    truck_litres: float = setting(8.0, "l/h", "A truck's fuel, over its waiting and driving hours.", ASSUMED, ge=0)
    harvester_price: float = setting(400_000.0, "money", "The price of a harvester.", ASSUMED, ge=0)
    forwarder_price: float = setting(250_000.0, "money", "The price of a forwarder.", ASSUMED, ge=0)
    truck_price: float = setting(40_000.0, "money", "The price of a truck.", ASSUMED, ge=0)
    life: float = setting(6.0, "years", "A machine's life.", ASSUMED, gt=0)
    repair: float = setting(1.3, "", "Multiplies a machine's price, for its repairs.", ASSUMED, ge=0)
    road_cost: float = setting(0.00512, "money/year", "Forest roads cost this × logs ^ `road_power`.", PAPER, ge=0)
    road_power: float = setting(1.25, "", "How much faster than the cut the cost of roads grows.", PAPER, ge=1, le=3)


class Sawmilling(Settings):
    """Sawing."""

    logs_per_m3: float = setting(2.0, "", "m³ of logs for a m³ of lumber.", ASSUMED, gt=0)
    integrated_logs_per_m3: float = setting(
        1.0, "", "m³ of logs for a m³ of lumber, where a mill is `integrated`.", PAPER, gt=0
    )
    worker_intercept: float = setting(-153.3, "m³/year", "A worker's output in a mill of 1,000 m³.", PAPER)
    worker_slope: float = setting(
        550.83, "m³/year", "The rise in a worker's output with the logarithm of capacity.", PAPER, ge=0
    )
    worker_min_size: float = setting(30_000.0, "m³/year", "Smaller mills' workers saw as at this size.", PAPER, gt=0)
    materials: float = setting(0.25, "share", "Materials, on top of labour and capital.", ASSUMED, ge=0)
    plant_price: float = setting(150.0, "money/m³", "The price of capacity in a mill of `plant_size`.", ASSUMED, gt=0)
    plant_size: float = setting(100_000.0, "m³/year", "The size at which `plant_price` holds.", ASSUMED, gt=0)
    plant_power: float = setting(-0.15, "", "How that price changes with size.", ASSUMED, gt=-1, le=1)
    plant_life: float = setting(15.0, "years", "A mill's life.", ASSUMED, gt=0)
    plant_repair: float = setting(1.3, "", "Multiplies a mill's price, for its repairs.", ASSUMED, ge=0)
