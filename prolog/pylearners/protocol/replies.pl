:- module(pylearners_replies,
          [ lift/1,                     % -Lift
            reply_deadline/1            % -Deadline
          ]).
:- set_module(base(system)).

/** <module> What the replies to the kernel's batches have in common */

%!  lift(-Lift) is det.
%
%   A number travels as the character whose code is Lift more. This is LIFT
%   in the kernel's `containers.py`.

lift(0x80000).

%!  reply_deadline(-Deadline) is det.
%
%   A reply that is begun now ends early at this time, so that the caller can
%   read its clock however slow the proofs are.

reply_deadline(Deadline) :-
    get_time(Now),
    Deadline is Now+0.1.
