* From Proto-Tavi to Forest Tavi. SCA².

V=aeiou
F=ie
S=ptk
Z=bdg
N=mn
L=l
C=ptkbdgmnshlrwčš

ch|č
sh|š

ai/e/_
au/o/_
k/ch/_F
s/sh/_[iu]
S/Z/V_V
-* Old Forest
S/Z/N_
rS/\\/V_V
a/e/_…i
h//_/#_
[iu]//VC_#
L/L²/V_V
