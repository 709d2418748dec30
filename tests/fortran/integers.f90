! Default integers and logicals reach C with their values, whatever their width.
module decay_problem
  use frkc
  implicit none
contains
  integer(c_int) function decay(t, n, y, dy, user) bind(c)
    real(c_double), value :: t
    integer(c_size_t), value :: n
    real(c_double), intent(in) :: y(n)
    real(c_double), intent(out) :: dy(n)
    type(c_ptr), value :: user
    dy = -y
    decay = FRKC_OK
  end function

  real(c_double) function above_half(t, n, y, user) bind(c)
    real(c_double), value :: t
    integer(c_size_t), value :: n
    real(c_double), intent(in) :: y(n)
    type(c_ptr), value :: user
    above_half = y(1) - 0.5_c_double
  end function
end module

program main
  use decay_problem
  use, intrinsic :: iso_fortran_env, only: int32, int64
  implicit none
  real(c_double), parameter :: start = 0, finish = 1
  real(c_double) :: y(1)
  complex(c_double), allocatable :: stages(:)
  type(frkc_solver) :: solver

  solver = frkc_create(decay)
  if (frkc_set(solver, FRKC_FIXED_STEPS, 7) /= FRKC_OK) error stop 1
  call expect_steps(7)
  if (frkc_set(solver, FRKC_FIXED_STEPS, 8_int32) /= FRKC_OK) error stop 2
  call expect_steps(8)
  if (frkc_set(solver, FRKC_FIXED_STEPS, 9_int64) /= FRKC_OK) error stop 3
  call expect_steps(9)

  if (frkc_add_event(solver, above_half, 1, .true.) /= FRKC_OK) error stop 4
  if (frkc_add_event(solver, above_half, -1, .false.) /= FRKC_OK) error stop 5
  call expect_steps(9)
  if (frkc_add_event(solver, above_half, -1, .true.) /= FRKC_OK) error stop 6
  y = 1
  if (frkc_solve(solver, y, start, finish) /= FRKC_EVENT) error stop 7
  if (.not. abs(y(1) - 0.5) < 1e-6) error stop 8
  call frkc_destroy(solver)

  if (frkc_scheme(2, 5, stages) /= FRKC_OK) error stop 9
  if (size(stages) /= 10) error stop 10
  ! With 8 bytes, the low half of this order is 2.
  if (frkc_scheme(ibset(2, bit_size(0) - 2), 5, stages) /= FRKC_INVALID_ARGUMENT) error stop 11

contains
  subroutine expect_steps(steps)
    integer, intent(in) :: steps
    y = 1
    if (frkc_solve(solver, y, start, finish) /= FRKC_OK) error stop 12
    if (nint(frkc_get(solver, FRKC_STEPS)) /= steps) error stop 13
  end subroutine
end program
