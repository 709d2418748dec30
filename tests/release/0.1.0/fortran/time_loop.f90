! The stepper, an event, super steps on the inside of an array with ghost cells, and a scheme.
module cooling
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
    above_half = maxval(y) - 0.5d0
  end function
end module

program main
  use cooling
  implicit none
  real(c_double) :: y(3), u(0:5, 0:5)
  complex(c_double), allocatable :: stages(:)
  character(:), allocatable :: message
  type(frkc_solver) :: solver
  integer :: step, status

  y = 1
  solver = frkc_create(decay)
  status = frkc_add_event(solver, above_half, direction=-1, terminal=.true.)
  status = frkc_start(solver, y, 0d0, 10d0)
  do while (status == FRKC_OK .and. frkc_get(solver, FRKC_TIME) < 10)
    status = frkc_step(solver, y)
  end do
  if (.not. abs(frkc_get(solver, FRKC_TIME) - log(2d0)) < 1d-5) error stop 1
  if (frkc_step(solver, y(1:2)) /= FRKC_INVALID_ARGUMENT) error stop 2
  if (frkc_message(solver) /= 'the length of y is 2, but must be 3') error stop 3
  call frkc_destroy(solver)

  u = 1
  solver = frkc_create(decay)
  status = frkc_set_method(solver, 'rkl2')
  do step = 0, 99
    status = frkc_super_step(solver, u(1:4, 1:4), 0.01d0 * step, 0.01d0)
    if (status /= FRKC_OK) error stop frkc_message(solver)
  end do
  call frkc_destroy(solver)
  if (.not. all(abs(u(1:4, 1:4) - exp(-1d0)) < 1d-5) .or. count(u > 0.9d0) /= 20) error stop 4

  if (frkc_scheme(order=4, segments=10, stages=stages) /= FRKC_OK) error stop 5
  if (size(stages) /= 40 .or. .not. abs(sum(stages) - 1) < 1d-13) error stop 6
  if (frkc_scheme(0, 10, stages, message=message) == FRKC_OK) error stop 7
  if (index(message, 'order') == 0) error stop 8
end program
