! Minimises Rosenbrock's function in a box that cuts off its free minimum.
program minimise
  use, intrinsic :: iso_fortran_env, only: int64, real64
  implicit none
  include 'nlopt.f'
  external :: rosenbrock
  integer(int64) :: opt = 0
  integer :: status
  real(real64) :: x(2) = [-1.2d0, 1d0], minimum

  call nlo_create(opt, NLOPT_LN_QNES, 2)
  call nlo_set_min_objective(status, opt, rosenbrock, 0)
  call nlo_set_upper_bounds(status, opt, [0.5d0, 2d0])
  call nlo_set_xtol_rel(status, opt, 1d-8)
  call nlo_optimize(status, opt, x, minimum)
  call nlo_destroy(opt)

  if (status < 0) error stop 'the optimisation failed'
  print '("f(", f6.4, ", ", f6.4, ") = ", f6.4)', x, minimum
end program minimise

subroutine rosenbrock(f, n, x, gradient, need_gradient, user_data)
  use, intrinsic :: iso_fortran_env, only: real64
  implicit none
  integer, intent(in) :: n, need_gradient, user_data
  real(real64), intent(in) :: x(n), gradient(n)
  real(real64), intent(out) :: f

  f = 100 * (x(2) - x(1)**2)**2 + (1 - x(1))**2
end subroutine rosenbrock
