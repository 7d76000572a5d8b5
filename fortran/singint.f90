!> singint for Fortran. This file stands alone, so that any Fortran 2018 compiler can build it.
!>
!> A compiled program holds the layout of these types, so the name of the module, which is part of
!> every symbol, names the layout. CONTRIBUTING.md says how to add to it.
module singint_layout_3
    use, intrinsic :: iso_c_binding, only: c_associated, c_char, c_double, c_f_pointer, c_funloc, &
                                           c_funptr, c_int, c_int32_t, c_int64_t, c_loc, &
                                           c_null_char, c_null_funptr, c_null_ptr, c_ptr, &
                                           c_size_t, c_sizeof
    implicit none(type, external)
    private
    public :: singint_integrate, singint_integrate_many
    public :: singint_status_name, singint_method_name, singint_version
    public :: singint_mc, singint_ir, singint_rec, singint_cut, singint_cut_callback, &
              singint_ir_checks, singint_last_status

    integer, parameter :: dp = c_double, i8 = c_int64_t

    integer, parameter, public :: singint_max_dimensions = 15, singint_max_components = 100000
    integer, parameter, public :: singint_success = 0, singint_budget = 1, singint_roundoff = 2, &
                                  singint_divergent = 3, singint_undefined = 4, &
                                  singint_stopped = 5, singint_integrand_failed = 6, &
                                  singint_no_memory = 7
    integer, parameter, public :: singint_null_pointer = 100, singint_bad_struct = 101, &
                                  singint_bad_dimension = 102, singint_bad_components = 103, &
                                  singint_bad_limits = 104, singint_bad_tolerance = 105, &
                                  singint_bad_budget = 106, singint_bad_cut = 107, &
                                  singint_bad_option = 108
    ! Fortran would not tell C's SINGINT_CUT from the routine singint_cut.
    integer, parameter, public :: singint_method_auto = 0, singint_method_locate = 1, &
                                  singint_method_cut = 2, singint_method_rec = 3, &
                                  singint_method_ir = 4, singint_method_mc = 5, &
                                  singint_method_qmc = 6, singint_method_cross = 7

    integer, parameter :: message_size = 512
    real(dp), parameter :: nan = transfer(int(z"7FF8000000000000", i8), 1.0_dp)

    !> As in singint_core.h: zero means the default.
    type, public :: singint_options
        real(dp) :: rtol = 0, atol = 0
        integer(i8) :: max_evals = 0, seed = 0
        integer :: method = singint_method_auto
        integer :: workers = 0
        real(dp) :: cut = 0
        integer(i8) :: bins = 0
        real(dp), allocatable :: points(:, :)  !< hints, one column each
        integer(i8) :: singular_capacity = 1000 !< the most singular points to keep
        real(dp) :: resolution = 0
        logical :: principal_value = .false.
        real(dp) :: horizon = 0
        integer(i8), private :: spare(31) = 0 !< room for later options
    end type singint_options

    !> The arrays and the message are allocated unless memory ran out.
    type, public :: singint_result
        real(dp) :: integral = nan, error = nan !< of the first component
        real(dp), allocatable :: integrals(:), errors(:)
        integer :: status = singint_no_memory
        character(len=:), allocatable :: message
        integer(i8) :: nfev = 0
        integer :: method = singint_method_auto
        real(dp), allocatable :: singular_points(:, :) !< one column each
        real(dp), allocatable :: where(:)              !< the place that the message names, or NaN
        integer(i8), private :: spare(16) = 0          !< room for later fields
    end type singint_result

    !> Of singint_integrate_many, with one column or entry for each integral.
    type, public :: singint_results
        real(dp), allocatable :: integrals(:, :), errors(:, :)
        integer(c_int), allocatable :: statuses(:)
        integer(i8), allocatable :: nfev(:)
        integer :: status = singint_no_memory    !< of the first that failed, or of a misuse
        character(len=:), allocatable :: message !< for that status, or empty
        integer(i8), private :: spare(16) = 0    !< room for later fields
    end type singint_results

    ! gfortran orders the procedures that a type adds by chance, and differently in each of its
    ! releases. Inherited ones come first, so each type here adds only one. The components come
    ! last, or gfortran would refuse constructors without keywords.

    type, abstract :: singint_with_evaluate
    contains
        procedure(evaluate_batch), deferred :: evaluate
    end type singint_with_evaluate

    type, abstract, extends(singint_with_evaluate) :: singint_with_limits
    contains
        procedure :: limits => constant_limits
    end type singint_with_limits

    type, abstract, extends(singint_with_limits) :: singint_with_progress
    contains
        procedure :: progress => ignore_progress
    end type singint_with_progress

    type, abstract, extends(singint_with_progress) :: singint_with_interrupt
    contains
        procedure :: interrupt => never_interrupt
    end type singint_with_interrupt

    !> Extend this for parameters, several components, batches, variable limits or hooks.
    type, abstract, extends(singint_with_interrupt), public :: singint_integrand
        integer :: ncomp = 0            !< real numbers in a value; by default 1, or 2 if complex
        logical :: is_complex = .false. !< components pair up as (re, im)
        logical :: variable(singint_max_dimensions) = .false. !< axes whose limits `limits` gives
    contains
        procedure :: cell => ignore_cell
    end type singint_integrand

    type, abstract :: singint_with_elements
    contains
        procedure(evaluate_elements), deferred :: evaluate
    end type singint_with_elements

    !> As singint_integrand, for singint_integrate_many. Point i belongs to integral elements(i).
    type, abstract, extends(singint_with_elements), public :: singint_family
        integer :: ncomp = 0
        logical :: is_complex = .false.
        logical :: variable(singint_max_dimensions) = .false.
        integer :: in_flight = 0 !< as in singint_core.h
    contains
        procedure :: limits => constant_element_limits
    end type singint_family

    abstract interface
        real(dp) function real_function(x)
            import :: dp
            implicit none(type, external)
            real(dp), intent(in) :: x(:)
        end function real_function

        complex(dp) function complex_function(x)
            import :: dp
            implicit none(type, external)
            real(dp), intent(in) :: x(:)
        end function complex_function

        !> x(i, :) is point i, and values(i, :) its value. In every callback, `halt` arrives false.
        subroutine evaluate_batch(self, x, values, halt)
            import :: dp, singint_with_evaluate
            implicit none(type, external)
            class(singint_with_evaluate), intent(inout) :: self
            real(dp), intent(in) :: x(:, :)
            real(dp), intent(out) :: values(:, :)
            logical, intent(inout) :: halt
        end subroutine evaluate_batch

        subroutine evaluate_elements(self, x, elements, values, halt)
            import :: dp, i8, singint_with_elements
            implicit none(type, external)
            class(singint_with_elements), intent(inout) :: self
            real(dp), intent(in) :: x(:, :)
            integer(i8), intent(in) :: elements(:)
            real(dp), intent(out) :: values(:, :)
            logical, intent(inout) :: halt
        end subroutine evaluate_elements

        !> The paper's Integrand, which is also DCUHRE's FUNSUB.
        subroutine paper_integrand(ndim, x, numfun, funvls) bind(C)
            import :: c_int, dp
            implicit none(type, external)
            integer(c_int), intent(in) :: ndim, numfun
            real(dp), intent(in) :: x(ndim)
            real(dp), intent(out) :: funvls(numfun)
        end subroutine paper_integrand
    end interface

    interface singint_integrate_many
        module procedure integrate_family
    end interface singint_integrate_many

    interface singint_integrate
        module procedure integrate_real, integrate_complex, integrate_object
    end interface singint_integrate

    ! singint.h
    integer, parameter, public :: ir_minpointspercell = 195
    real(dp), public, bind(C) :: singint_cut_parameter
    ! Spelled out four times: given a shared abstract interface, gfortran 12 forgets `value` in
    ! every call but the first.
    interface
        subroutine singint_mc(ndim, a, b, integrand, desired_abserr, desired_relerr, maxpts, &
                              result, abserr) bind(C)
            import :: c_int, dp, paper_integrand
            implicit none(type, external)
            integer(c_int), value :: ndim, maxpts
            real(dp), intent(in) :: a(ndim), b(ndim)
            procedure(paper_integrand) :: integrand
            real(dp), value :: desired_abserr, desired_relerr
            real(dp), intent(out) :: result, abserr
        end subroutine singint_mc

        subroutine singint_ir(ndim, a, b, integrand, desired_abserr, desired_relerr, maxpts, &
                              result, abserr) bind(C)
            import :: c_int, dp, paper_integrand
            implicit none(type, external)
            integer(c_int), value :: ndim, maxpts
            real(dp), intent(in) :: a(ndim), b(ndim)
            procedure(paper_integrand) :: integrand
            real(dp), value :: desired_abserr, desired_relerr
            real(dp), intent(out) :: result, abserr
        end subroutine singint_ir

        subroutine singint_rec(ndim, a, b, integrand, desired_abserr, desired_relerr, maxpts, &
                               result, abserr) bind(C)
            import :: c_int, dp, paper_integrand
            implicit none(type, external)
            integer(c_int), value :: ndim, maxpts
            real(dp), intent(in) :: a(ndim), b(ndim)
            procedure(paper_integrand) :: integrand
            real(dp), value :: desired_abserr, desired_relerr
            real(dp), intent(out) :: result, abserr
        end subroutine singint_rec

        subroutine singint_cut(ndim, a, b, integrand, desired_abserr, desired_relerr, maxpts, &
                               result, abserr) bind(C)
            import :: c_int, dp, paper_integrand
            implicit none(type, external)
            integer(c_int), value :: ndim, maxpts
            real(dp), intent(in) :: a(ndim), b(ndim)
            procedure(paper_integrand) :: integrand
            real(dp), value :: desired_abserr, desired_relerr
            real(dp), intent(out) :: result, abserr
        end subroutine singint_cut

        subroutine singint_cut_callback(ndim, x, numfun, funvls) bind(C)
            import :: c_int, dp
            implicit none(type, external)
            integer(c_int), intent(in) :: ndim, numfun
            real(dp), intent(in) :: x(ndim)
            real(dp), intent(inout) :: funvls(numfun)
        end subroutine singint_cut_callback

        integer(i8) function singint_ir_checks(ndim, maxpts) bind(C)
            import :: c_int, i8
            implicit none(type, external)
            integer(c_int), value :: ndim, maxpts
        end function singint_ir_checks

        integer(c_int) function singint_last_status() bind(C)
            import :: c_int
            implicit none(type, external)
        end function singint_last_status
    end interface

    ! singint_core.h
    type, bind(C) :: c_problem
        integer(c_size_t) :: size = 0
        integer(c_int) :: ndim = 0, ncomp = 1, is_complex = 0
        integer(c_int32_t) :: variable_axes = 0
        type(c_ptr) :: lower = c_null_ptr, upper = c_null_ptr
        type(c_funptr) :: point = c_null_funptr, batch = c_null_funptr, limits = c_null_funptr
        type(c_ptr) :: data = c_null_ptr
    end type c_problem

    type, bind(C) :: c_options
        integer(c_size_t) :: size = 0
        real(dp) :: rtol = 0, atol = 0
        integer(i8) :: max_evals = 0, seed = 0
        integer(c_int) :: method = 0, workers = 0
        real(dp) :: cut = 0
        integer(i8) :: bins = 0
        type(c_ptr) :: points = c_null_ptr
        integer(i8) :: npoints = 0
        type(c_funptr) :: progress = c_null_funptr, interrupt = c_null_funptr, cell = c_null_funptr
        type(c_ptr) :: hook_data = c_null_ptr
        real(dp) :: resolution = 0
        integer(c_int) :: principal_value = 0
        real(dp) :: horizon = 0
    end type c_options

    type, bind(C) :: c_result
        integer(c_size_t) :: size = 0
        type(c_ptr) :: integrals = c_null_ptr, errors = c_null_ptr, singular_points = c_null_ptr
        integer(i8) :: singular_capacity = 0
        real(dp) :: integral = nan, error = nan
        integer(i8) :: nfev = 0, nsingular = 0
        integer(c_int) :: status = 0, method = 0
        real(dp) :: where(singint_max_dimensions) = nan
        character(kind=c_char) :: message(message_size) = c_null_char
    end type c_result

    type, bind(C) :: c_many
        integer(c_size_t) :: size = 0
        integer(i8) :: count = 0
        integer(c_int) :: ndim = 0, ncomp = 1, is_complex = 0
        integer(c_int32_t) :: variable_axes = 0
        type(c_ptr) :: lower = c_null_ptr, upper = c_null_ptr
        type(c_funptr) :: batch = c_null_funptr, limits = c_null_funptr, finished = c_null_funptr
        type(c_ptr) :: data = c_null_ptr
        integer(c_int) :: in_flight = 0
        type(c_ptr) :: integrals = c_null_ptr, errors = c_null_ptr
        type(c_ptr) :: statuses = c_null_ptr, nfev = c_null_ptr
        character(kind=c_char) :: message(message_size) = c_null_char
    end type c_many

    interface
        integer(c_int) function c_integrate_many(many, options) &
            bind(C, name="singint_integrate_many")
            import :: c_int, c_many, c_options
            implicit none(type, external)
            type(c_many), intent(inout) :: many
            type(c_options), intent(in) :: options
        end function c_integrate_many

        integer(c_int) function c_integrate(problem, options, result) &
            bind(C, name="singint_integrate")
            import :: c_int, c_options, c_problem, c_result
            implicit none(type, external)
            type(c_problem), intent(in) :: problem
            type(c_options), intent(in) :: options
            type(c_result), intent(inout) :: result
        end function c_integrate

        type(c_ptr) function c_status_name(status) bind(C, name="singint_status_name")
            import :: c_int, c_ptr
            implicit none(type, external)
            integer(c_int), value :: status
        end function c_status_name

        type(c_ptr) function c_method_name(method) bind(C, name="singint_method_name")
            import :: c_int, c_ptr
            implicit none(type, external)
            integer(c_int), value :: method
        end function c_method_name

        type(c_ptr) function c_version() bind(C, name="singint_version")
            import :: c_ptr
            implicit none(type, external)
        end function c_version
    end interface

    !> Travels through C as the user data. Internal procedures would need an executable stack.
    type :: context_t
        procedure(real_function), pointer, nopass :: real_f => null()
        procedure(complex_function), pointer, nopass :: complex_f => null()
        class(singint_integrand), pointer :: object => null()
        class(singint_family), pointer :: family => null()
    end type context_t

contains

    recursive function integrate_real(f, lower, upper, options) result(outcome)
        procedure(real_function) :: f
        real(dp), intent(in) :: lower(:), upper(:)
        type(singint_options), intent(in), optional :: options
        type(singint_result) :: outcome
        type(context_t) :: context

        context%real_f => f
        call solve(context, c_problem(point=c_funloc(call_function)), c_options(), lower, upper, &
                   options, outcome)
    end function integrate_real

    recursive function integrate_complex(f, lower, upper, options) result(outcome)
        procedure(complex_function) :: f
        real(dp), intent(in) :: lower(:), upper(:)
        type(singint_options), intent(in), optional :: options
        type(singint_result) :: outcome
        type(context_t) :: context

        context%complex_f => f
        call solve(context, c_problem(ncomp=2, is_complex=1, point=c_funloc(call_function)), &
                   c_options(), lower, upper, options, outcome)
    end function integrate_complex

    recursive function integrate_object(f, lower, upper, options) result(outcome)
        class(singint_integrand), target, intent(inout) :: f
        real(dp), intent(in) :: lower(:), upper(:)
        type(singint_options), intent(in), optional :: options
        type(singint_result) :: outcome
        type(context_t) :: context
        type(c_problem) :: problem
        type(c_options) :: hooks

        context%object => f
        problem = describe_values(f%ncomp, f%is_complex, f%variable)
        problem%batch = c_funloc(call_evaluate)
        problem%limits = c_funloc(call_limits)
        hooks%progress = c_funloc(call_progress)
        hooks%interrupt = c_funloc(call_interrupt)
        hooks%cell = c_funloc(call_cell)
        call solve(context, problem, hooks, lower, upper, options, outcome)
    end function integrate_object

    pure type(c_problem) function describe_values(ncomp, is_complex, variable) result(problem)
        integer, intent(in) :: ncomp
        logical, intent(in) :: is_complex, variable(singint_max_dimensions)
        integer :: axis

        problem%ncomp = merge(merge(2, 1, is_complex), ncomp, ncomp == 0)
        problem%is_complex = merge(1, 0, is_complex)
        do axis = 1, singint_max_dimensions
            if (variable(axis)) problem%variable_axes = ibset(problem%variable_axes, axis - 1)
        end do
    end function describe_values

    !> The limits have one column for each integral.
    recursive function integrate_family(f, lower, upper, options) result(outcome)
        class(singint_family), target, intent(inout) :: f
        real(dp), intent(in) :: lower(:, :), upper(:, :)
        type(singint_options), target, intent(in), optional :: options
        type(singint_results), target :: outcome
        type(singint_options), target :: defaults
        type(singint_options), pointer :: chosen
        real(dp), allocatable, target :: box(:, :, :)
        type(context_t), target :: context
        type(c_problem) :: kind
        type(c_options) :: settings
        type(c_many), target :: many
        type(c_result), target :: refusal
        type(c_ptr) :: message
        integer :: rows, stat

        chosen => defaults
        if (present(options)) chosen => options
        context%family => f
        kind = describe_values(f%ncomp, f%is_complex, f%variable)
        many = c_many(c_sizeof(many), size(lower, 2, kind=i8), size(lower, 1), kind%ncomp, &
                      kind%is_complex, kind%variable_axes, batch=c_funloc(call_elements), &
                      limits=c_funloc(call_element_limits), data=c_loc(context), &
                      in_flight=f%in_flight)
        rows = max(1, min(many%ncomp, singint_max_components))
        allocate (box(many%ndim, many%count, 2), stat=stat)
        if (stat == 0) allocate (outcome%integrals(rows, many%count), stat=stat)
        if (stat == 0) allocate (outcome%errors(rows, many%count), stat=stat)
        if (stat == 0) allocate (outcome%statuses(many%count), stat=stat)
        if (stat == 0) allocate (outcome%nfev(many%count), stat=stat)
        if (stat /= 0) return
        outcome%integrals(:, :) = nan
        outcome%errors(:, :) = nan
        outcome%statuses(:) = -1
        outcome%nfev(:) = 0

        message = c_loc(refusal%message)
        if (size(upper, 1) /= many%ndim .or. size(upper, 2) /= many%count) then
            call refuse(refusal, singint_bad_limits, "lower and upper differ in shape.")
        else if (.not. hints_fit(chosen, many%ndim)) then
            call refuse(refusal, singint_bad_option, "points needs one row per variable.")
        else
            box(:, :, 1) = lower
            box(:, :, 2) = upper
            if (size(box) > 0) call point_at_arrays(many, box, outcome)
            call copy_options(chosen, settings)
            refusal%status = c_integrate_many(many, settings)
            message = c_loc(many%message)
        end if
        outcome%status = refusal%status
        where (outcome%statuses < 0) outcome%statuses = outcome%status
        call copy_text(message, outcome%message)
    end function integrate_family

    subroutine point_at_arrays(many, box, outcome)
        type(c_many), intent(inout) :: many
        real(dp), allocatable, target, intent(in) :: box(:, :, :)
        type(singint_results), target, intent(in) :: outcome

        many%lower = c_loc(box(1, 1, 1))
        many%upper = c_loc(box(1, 1, 2))
        many%integrals = c_loc(outcome%integrals)
        many%errors = c_loc(outcome%errors)
        many%statuses = c_loc(outcome%statuses)
        many%nfev = c_loc(outcome%nfev)
    end subroutine point_at_arrays

    !> Completes the C structs, whose callbacks are set, and calls the core.
    recursive subroutine solve(context, problem, settings, lower, upper, options, outcome)
        type(context_t), target, intent(in) :: context
        type(c_problem), value :: problem
        type(c_options), value :: settings
        real(dp), intent(in) :: lower(:), upper(:)
        type(singint_options), target, intent(in), optional :: options
        type(singint_result), target, intent(out) :: outcome
        type(singint_options), target :: defaults
        type(singint_options), pointer :: chosen
        real(dp), target :: box(singint_max_dimensions, 2)
        real(dp), allocatable, target :: found(:, :)
        type(c_result) :: answer
        integer :: n, stat

        chosen => defaults
        if (present(options)) chosen => options
        n = min(size(lower), singint_max_dimensions)
        answer%singular_capacity = max(0_i8, chosen%singular_capacity)
        allocate (found(n, answer%singular_capacity), stat=stat)
        if (stat == 0) call allocate_values(outcome, problem%ncomp, stat)
        if (stat /= 0) return

        if (size(upper) /= size(lower)) then
            call refuse(answer, singint_bad_limits, "lower and upper differ in size.")
        else if (.not. hints_fit(chosen, size(lower))) then
            call refuse(answer, singint_bad_option, "points needs one row per variable.")
        else
            box(:n, 1) = lower(:n)
            box(:n, 2) = upper(:n)
            problem%size = c_sizeof(problem)
            problem%ndim = size(lower)
            problem%lower = c_loc(box(1, 1))
            problem%upper = c_loc(box(1, 2))
            problem%data = c_loc(context)
            call copy_options(chosen, settings)
            settings%hook_data = c_loc(context)
            answer%size = c_sizeof(answer)
            answer%integrals = c_loc(outcome%integrals)
            answer%errors = c_loc(outcome%errors)
            if (size(found) > 0) answer%singular_points = c_loc(found)
            stat = c_integrate(problem, settings, answer)
        end if
        call copy_result(answer, found, outcome)
    end subroutine solve

    !> A count that the core will refuse gets one number.
    subroutine allocate_values(outcome, ncomp, stat)
        type(singint_result), intent(inout) :: outcome
        integer, intent(in) :: ncomp
        integer, intent(out) :: stat
        integer :: count

        count = merge(ncomp, 1, ncomp >= 1 .and. ncomp <= singint_max_components)
        allocate (outcome%integrals(count), stat=stat)
        if (stat == 0) allocate (outcome%errors(count), stat=stat)
        if (stat /= 0) return
        outcome%integrals(:) = nan
        outcome%errors(:) = nan
    end subroutine allocate_values

    pure logical function hints_fit(options, ndim)
        type(singint_options), intent(in) :: options
        integer, intent(in) :: ndim

        hints_fit = .true.
        if (allocated(options%points)) hints_fit = size(options%points, 1) == ndim
    end function hints_fit

    pure subroutine refuse(answer, status, message)
        type(c_result), intent(inout) :: answer
        integer, intent(in) :: status
        character(len=*), intent(in) :: message
        integer :: i

        answer%status = status
        do i = 1, len(message)
            answer%message(i) = message(i:i)
        end do
    end subroutine refuse

    subroutine copy_options(options, settings)
        type(singint_options), pointer, intent(in) :: options
        type(c_options), intent(inout) :: settings

        ! An option of a later release is refused, not ignored.
        settings%size = merge(c_sizeof(settings), 0_c_size_t, all(options%spare == 0))
        settings%rtol = options%rtol
        settings%atol = options%atol
        settings%max_evals = options%max_evals
        settings%seed = options%seed
        settings%method = options%method
        settings%workers = options%workers
        settings%cut = options%cut
        settings%bins = options%bins
        settings%resolution = options%resolution
        settings%principal_value = merge(1, 0, options%principal_value)
        settings%horizon = options%horizon
        if (.not. allocated(options%points)) return
        settings%npoints = size(options%points, 2, kind=i8)
        if (size(options%points) > 0) settings%points = c_loc(options%points)
    end subroutine copy_options

    subroutine copy_result(answer, found, outcome)
        type(c_result), target, intent(in) :: answer
        real(dp), intent(in) :: found(:, :)
        type(singint_result), intent(inout) :: outcome
        type(c_ptr) :: message
        integer :: n, stat

        n = size(found, 1)
        outcome%integral = answer%integral
        outcome%error = answer%error
        outcome%nfev = answer%nfev
        outcome%method = answer%method
        message = c_loc(answer%message) ! as an argument, gfortran 12 would pass a length with it
        call copy_text(message, outcome%message)
        if (.not. allocated(outcome%message)) return
        allocate (outcome%where(n), stat=stat)
        if (stat == 0) allocate (outcome%singular_points(n, answer%nsingular), stat=stat)
        if (stat /= 0) return
        outcome%where(:) = answer%where(:n)
        outcome%singular_points(:, :) = found(:, :answer%nsingular)
        outcome%status = answer%status
    end subroutine copy_result

    !> A null pointer gives an empty text.
    subroutine copy_text(pointer, text)
        type(c_ptr), intent(in) :: pointer
        character(len=:), allocatable, intent(out) :: text
        character(kind=c_char), pointer :: letters(:)
        integer :: length, i, stat

        length = 0
        call c_f_pointer(pointer, letters, [message_size])
        do while (c_associated(pointer))
            if (iachar(letters(length + 1)) == 0) exit
            length = length + 1
        end do
        allocate (character(len=length) :: text, stat=stat)
        if (stat /= 0) return
        do i = 1, length
            text(i:i) = letters(i)
        end do
    end subroutine copy_text

    function singint_status_name(status) result(name)
        integer, intent(in) :: status
        character(len=:), allocatable :: name

        call copy_text(c_status_name(status), name)
    end function singint_status_name

    function singint_method_name(method) result(name)
        integer, intent(in) :: method
        character(len=:), allocatable :: name

        call copy_text(c_method_name(method), name)
    end function singint_method_name

    function singint_version() result(release)
        character(len=:), allocatable :: release

        call copy_text(c_version(), release)
    end function singint_version

    ! What the core calls.

    recursive integer(c_int) function call_function(ndim, x, ncomp, values, data) bind(C, name="")
        integer(c_int), value :: ndim, ncomp
        real(dp), intent(in) :: x(ndim)
        real(dp), intent(out) :: values(ncomp)
        type(c_ptr), value :: data
        type(context_t), pointer :: context
        complex(dp) :: z

        call c_f_pointer(data, context)
        if (associated(context%real_f)) then
            values(1) = context%real_f(x)
        else
            z = context%complex_f(x)
            values(1) = z%re
            values(2) = z%im
        end if
        call_function = 0
    end function call_function

    recursive integer(c_int) function call_evaluate(ndim, npoints, x, ncomp, values, data) &
        bind(C, name="")
        integer(c_int), value :: ndim, ncomp
        integer(i8), value :: npoints
        real(dp), intent(in) :: x(npoints, ndim)
        real(dp), intent(out) :: values(npoints, ncomp)
        type(c_ptr), value :: data
        type(context_t), pointer :: context
        logical :: halt

        call c_f_pointer(data, context)
        halt = .false.
        call context%object%evaluate(x, values, halt)
        call_evaluate = merge(1, 0, halt)
    end function call_evaluate

    recursive integer(c_int) function call_limits(axis, npoints, x, lower, upper, data) &
        bind(C, name="")
        integer(c_int), value :: axis
        integer(i8), value :: npoints
        real(dp), intent(in) :: x(npoints, axis)
        real(dp), intent(inout) :: lower(npoints), upper(npoints)
        type(c_ptr), value :: data
        type(context_t), pointer :: context
        logical :: halt

        call c_f_pointer(data, context)
        halt = .false.
        call context%object%limits(axis + 1, x, lower, upper, halt)
        call_limits = merge(1, 0, halt)
    end function call_limits

    recursive integer(c_int) function call_elements(ndim, npoints, x, elements, ncomp, values, &
                                                    data) bind(C, name="")
        integer(c_int), value :: ndim, ncomp
        integer(i8), value :: npoints
        real(dp), intent(in) :: x(npoints, ndim)
        integer(i8), intent(in) :: elements(npoints)
        real(dp), intent(out) :: values(npoints, ncomp)
        type(c_ptr), value :: data
        type(context_t), pointer :: context
        integer(i8), allocatable :: numbers(:)
        logical :: halt

        call c_f_pointer(data, context)
        call count_from_one(elements, numbers, halt)
        if (.not. halt) call context%family%evaluate(x, numbers, values, halt)
        call_elements = merge(1, 0, halt)
    end function call_elements

    recursive integer(c_int) function call_element_limits(axis, npoints, x, elements, lower, &
                                                          upper, data) bind(C, name="")
        integer(c_int), value :: axis
        integer(i8), value :: npoints
        real(dp), intent(in) :: x(npoints, axis)
        integer(i8), intent(in) :: elements(npoints)
        real(dp), intent(inout) :: lower(npoints), upper(npoints)
        type(c_ptr), value :: data
        type(context_t), pointer :: context
        integer(i8), allocatable :: numbers(:)
        logical :: halt

        call c_f_pointer(data, context)
        call count_from_one(elements, numbers, halt)
        if (.not. halt) call context%family%limits(axis + 1, x, numbers, lower, upper, halt)
        call_element_limits = merge(1, 0, halt)
    end function call_element_limits

    pure subroutine count_from_one(elements, numbers, has_failed)
        integer(i8), intent(in) :: elements(:)
        integer(i8), allocatable, intent(out) :: numbers(:)
        logical, intent(out) :: has_failed
        integer :: stat

        allocate (numbers(size(elements)), stat=stat)
        has_failed = stat /= 0
        if (.not. has_failed) numbers(:) = elements + 1
    end subroutine count_from_one

    recursive integer(c_int) function call_progress(ncomp, integrals, errors, nfev, data) &
        bind(C, name="")
        integer(c_int), value :: ncomp
        real(dp), intent(in) :: integrals(ncomp), errors(ncomp)
        integer(i8), value :: nfev
        type(c_ptr), value :: data
        type(context_t), pointer :: context
        logical :: halt

        call c_f_pointer(data, context)
        halt = .false.
        call context%object%progress(integrals, errors, nfev, halt)
        call_progress = merge(1, 0, halt)
    end function call_progress

    recursive integer(c_int) function call_interrupt(data) bind(C, name="")
        type(c_ptr), value :: data
        type(context_t), pointer :: context
        logical :: halt

        call c_f_pointer(data, context)
        halt = .false.
        call context%object%interrupt(halt)
        call_interrupt = merge(1, 0, halt)
    end function call_interrupt

    recursive integer(c_int) function call_cell(ndim, lower, upper, sampled, data) bind(C, name="")
        integer(c_int), value :: ndim, sampled
        real(dp), intent(in) :: lower(ndim), upper(ndim)
        type(c_ptr), value :: data
        type(context_t), pointer :: context
        logical :: halt

        call c_f_pointer(data, context)
        halt = .false.
        call context%object%cell(lower, upper, sampled /= 0, halt)
        call_cell = merge(1, 0, halt)
    end function call_cell

    ! What an integrand does unless it overrides them.

    !> x holds the earlier coordinates. `lower` and `upper` arrive holding the constant limits.
    subroutine constant_limits(self, axis, x, lower, upper, halt)
        class(singint_with_limits), intent(inout) :: self
        integer, intent(in) :: axis
        real(dp), intent(in) :: x(:, :)
        real(dp), intent(inout) :: lower(:), upper(:)
        logical, intent(inout) :: halt
    end subroutine constant_limits

    subroutine constant_element_limits(self, axis, x, elements, lower, upper, halt)
        class(singint_family), intent(inout) :: self
        integer, intent(in) :: axis
        real(dp), intent(in) :: x(:, :)
        integer(i8), intent(in) :: elements(:)
        real(dp), intent(inout) :: lower(:), upper(:)
        logical, intent(inout) :: halt
    end subroutine constant_element_limits

    subroutine ignore_progress(self, integrals, errors, nfev, halt)
        class(singint_with_progress), intent(inout) :: self
        real(dp), intent(in) :: integrals(:), errors(:)
        integer(i8), intent(in) :: nfev
        logical, intent(inout) :: halt
    end subroutine ignore_progress

    subroutine never_interrupt(self, halt)
        class(singint_with_interrupt), intent(inout) :: self
        logical, intent(inout) :: halt
    end subroutine never_interrupt

    subroutine ignore_cell(self, lower, upper, sampled, halt)
        class(singint_integrand), intent(inout) :: self
        real(dp), intent(in) :: lower(:), upper(:)
        logical, intent(in) :: sampled
        logical, intent(inout) :: halt
    end subroutine ignore_cell
end module singint_layout_3

!> What programs use: the latest layout.
module singint
    ! allow(use-all)
    use singint_layout_3
    implicit none(type, external)
    public
end module singint
