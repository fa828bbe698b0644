"""NLopt's binding and the qnes module, as installed in the interpreter that runs this file."""

import importlib.metadata
import unittest

import nlopt
import numpy as np
import qnes


def bowl(x, gradient=None):
    return float(np.sum((x - [1, 2, 3]) ** 2) + x[0] ** 2 * x[1] ** 2)


def create(algorithm):
    opt = nlopt.opt(algorithm, 3)
    opt.set_lower_bounds(-5)
    opt.set_upper_bounds(5)
    opt.set_maxeval(2000)
    return opt


class Failure(Exception):
    pass


def failing_at(last_call, sign, values):
    def objective(x, gradient):
        rosenbrock = np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2)
        values.append(sign * rosenbrock)
        if len(values) == last_call:
            raise Failure
        return values[-1]

    return objective


class Binding(unittest.TestCase):
    def test_names(self):
        self.assertEqual((nlopt.LN_QNES, nlopt.GN_QNES), (44, 45))
        self.assertEqual(nlopt.opt("LN_QNES", 1).get_algorithm(), nlopt.LN_QNES)
        self.assertRegex(nlopt.__version__, r"^2\.\d+\.\d+$")
        self.assertTrue(importlib.metadata.version("nlopt-qnes"))

    def test_both_modules_find_bobyqas_minimum(self):
        minima = [qnes.minimize(bowl, np.zeros(3)).fun]
        for algorithm in nlopt.LN_QNES, nlopt.GN_QNES, nlopt.LN_BOBYQA:
            opt = create(algorithm)
            opt.set_min_objective(bowl)
            opt.set_xtol_rel(1e-8)
            minima.append(bowl(opt.optimize(np.zeros(3))))
        np.testing.assert_allclose(minima, minima[-1], rtol=1e-6)

    def test_exception_at_any_call_keeps_the_best_value(self):
        for algorithm in nlopt.LN_QNES, nlopt.GN_QNES:
            for sign, best in (1, min), (-1, max):
                for last_call in range(1, 61):
                    opt, values = create(algorithm), []
                    setter = opt.set_min_objective if sign > 0 else opt.set_max_objective
                    setter(failing_at(last_call, sign, values))
                    self.assertRaises(Failure, opt.optimize, np.zeros(3))
                    self.assertEqual(len(values), last_call)
                    if last_call > 1:
                        self.assertEqual(opt.last_optimum_value(), best(values[:-1]))

    def test_claims_of_the_page_on_migrating(self):
        def ending(algorithm, objective, n=3, step=1, box=np.inf):
            opt = nlopt.opt(algorithm, n)
            opt.set_min_objective(objective)
            opt.set_lower_bounds(-box)
            opt.set_upper_bounds(box)
            opt.set_initial_step(step)
            opt.set_exceptions_enabled(False)
            opt.optimize(np.zeros(n))
            return opt.last_optimize_result()

        for old, case in [
            (nlopt.LN_BOBYQA, {"objective": bowl, "step": 10, "box": 5}),
            (nlopt.LN_NEWUOA, {"objective": lambda x, _: (x[0] - 3) ** 2, "n": 1}),
        ]:
            self.assertEqual(ending(old, **case), nlopt.INVALID_ARGS)
            self.assertEqual(ending(nlopt.LN_QNES, **case), nlopt.SUCCESS)
        self.assertEqual(ending(nlopt.LN_QNES, lambda x, _: x.sum()), nlopt.ROUNDOFF_LIMITED)
        self.assertEqual(ending(nlopt.LN_QNES, lambda x, _: np.nan), nlopt.FAILURE)

    def test_constraints(self):
        def limits(result, x, gradient):
            result[:] = x[1:] - 1

        opt = create(nlopt.LN_QNES)
        opt.set_min_objective(lambda x, _: np.sum((x - [1, 2, 3]) ** 2))
        opt.add_inequality_mconstraint(limits, [1e-8, 1e-8])
        opt.add_equality_constraint(lambda x, _: x[0] ** 3 - x[1], 1e-8)
        opt.set_xtol_rel(1e-8)
        x = opt.optimize(np.zeros(3))
        np.testing.assert_allclose(x, [1, 1, 1], atol=1e-5)

        opt.add_inequality_constraint(lambda x, _: 2 + x[0] ** 2)
        self.assertRaisesRegex(Exception, "inequality constraint 2 ", opt.optimize, x)
        opt.add_inequality_constraint(failing_at(5, 1, []))
        self.assertRaises(Failure, opt.optimize, x)

    def test_any_real_number_is_a_value(self):
        def minimum(convert):
            opt = create(nlopt.LN_QNES)
            opt.set_min_objective(lambda x, _: convert(np.sum((x - 1) ** 2) - 3))
            opt.optimize(np.zeros(3))
            return opt.last_optimum_value()

        for convert in np.float32, np.array, np.longdouble:
            self.assertAlmostEqual(minimum(convert), -3, places=5)
        self.assertLessEqual(minimum(lambda value: int(value) - 1), -1)
        self.assertRaisesRegex(TypeError, "complex", minimum, complex)
        self.assertRaisesRegex(Exception, "returned a type", minimum, str)

    def test_threads_and_misspelt_parameters_are_refused_by_name(self):
        for name in "qnes_threads", "qnes_sede":
            opt = create(nlopt.LN_QNES)
            opt.set_min_objective(bowl)
            opt.set_param(name, 4)
            self.assertRaisesRegex(Exception, name, opt.optimize, np.zeros(3))


if __name__ == "__main__":
    unittest.main()
